import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { json } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { postJson } from '../../../activities/nights/post-json';
import { postNotice, statusOfRefusal } from '../../../activities/nights/post-notice';
import { afterTest } from '../../support/after-test';
import { makeCertificates } from '../../support/servers/make-certificates';
import { runProgram } from '../../support/servers/run-program';
import { tempFolder } from '../../support/servers/temp-folder';
import { withEnv } from '../../worker/local-temporal/fixtures';

const NOTICE = { text: 'Fleetmeter: the night failed. ✗', event: 'night_failed', events: ['night_failed'] };
const PROXY_LOGIN = 'al:hunter2%40';
const basic = (login) => `Basic ${Buffer.from(login).toString('base64')}`;
const post = (url, signal = new AbortController().signal) => postNotice(url, NOTICE, signal);
const failureOf = (posting) => posting.then(assert.fail, (error) => error);

/** A hook or a proxy on loopback, which keeps what it is asked. */
async function serve({ answer = (response) => response.end(), tunnel, tls } = {}) {
  const asked = [];
  const server = (tls ? createTlsServer(tls) : createServer()).listen(0, '127.0.0.1');
  server.on('request', async (request, response) => {
    asked.push({ url: request.url, headers: request.headers, body: await json(request) });
    answer(response);
  });
  server.on('connect', ({ url, headers }, socket) => {
    asked.push({ url, headers });
    afterTest(() => socket.destroy());
    tunnel(socket.on('error', () => undefined));
  });
  await once(server, 'listening');
  afterTest(() => server.close().closeAllConnections());
  const { port } = server.address();
  return { asked, port, host: `127.0.0.1:${port}` };
}

function viaProxy({ host }, body) {
  const url = `http://${PROXY_LOGIN}@${host}`;
  return withEnv({ http_proxy: url, https_proxy: url, no_proxy: 'other.test' }, body);
}

describe('posting a notice', () => {
  it("sends its JSON with the URL's login, and passes a proxy by for a hook on this machine", async () => {
    const [hook, proxy] = [await serve(), await serve()];
    await viaProxy(proxy, () => post(`http://u:p%40%@${hook.host}/a?b=c`));
    const [{ url, headers, body }] = hook.asked;
    assert.deepEqual([url, body, proxy.asked], ['/a?b=c', NOTICE, []]);
    assert.equal(headers.authorization, basic('u:p@%'));
    assert.equal(headers['content-type'], 'application/json');
    assert.equal(Number(headers['content-length']), Buffer.byteLength(JSON.stringify(NOTICE)));
  });

  it('takes no redirect for a delivery', async () => {
    const hook = await serve({ answer: (response) => response.writeHead(302, { location: '/login' }).end() });
    await assert.rejects(post(`http://${hook.host}/`), { retryable: true, message: /HTTP status 302/ });
    assert.equal(hook.asked.length, 1);
  });

  it('finds a refusal in the text of a 200, from a connector of Teams alone', async () => {
    const statusOf = async (url, text) => {
      const hook = await serve({ answer: (response) => response.end(text) });
      const answer = await postJson(new URL(`http://${hook.host}`), {}, { signal: new AbortController().signal });
      return statusOfRefusal(new URL(url), answer);
    };
    const throttled = 'Webhook message delivery failed with error: Microsoft Teams endpoint returned HTTP error 429';
    assert.equal(await statusOf('https://firm.webhook.office.com/a', throttled), '429');
    assert.equal(await statusOf('https://firm.webhook.office.com/a', '1'), undefined);
    assert.equal(await statusOf('https://chat.test/a', throttled), undefined);
  });

  const date = 'Fri, 01 Mar 2019 12:00:00 GMT';
  for (const [retryAfter, expectedMs] of [
    ['120', 120_000],
    ['1.5', 1500],
    ['Fri, 01 Mar 2019 12:05:00 GMT', 300_000],
    ['Friday, 01-Mar-19 12:05:00 GMT', 300_000],
    ['Fri Mar  1 12:05:00 2019', 300_000],
    ['999999999999', 3_600_000],
    ['Fri, 01 Mar 2019 11:00:00 GMT', undefined],
    ['0', undefined],
    ['-2030', undefined],
    ['Soon', undefined],
  ]) {
    it(`reads "Retry-After: ${retryAfter}" by the server's clock`, async () => {
      const hook = await serve({ answer: (it) => it.writeHead(429, { date, 'retry-after': retryAfter }).end() });
      const { retryable, retryAfterMs } = await failureOf(post(`http://${hook.host}/`));
      assert.deepEqual([retryable, retryAfterMs], [true, expectedMs]);
    });
  }

  it('hands plain HTTP to the proxy, with its login', async () => {
    const proxy = await serve();
    await viaProxy(proxy, () => post('http://chat.test:8080/a?b'));
    const [{ url, headers, body }] = proxy.asked;
    assert.deepEqual(
      [url, headers.host, headers['proxy-authorization'], headers.authorization, body],
      ['http://chat.test:8080/a?b', 'chat.test:8080', basic('al:hunter2@'), undefined, NOTICE],
    );
  });

  for (const [what, tunnel, reason] of [
    ['refuses', (socket) => socket.end('HTTP/1.1 407 hunter2\r\n\r\n'), /the proxy refused, with HTTP status 407/],
    ['hangs up', (socket) => socket.end(), /ECONNRESET/],
    ['opens a tunnel to nowhere', (socket) => socket.end('HTTP/1.1 200 OK\r\n\r\n'), /ECONNRESET|EPIPE/],
  ]) {
    it(`names a proxy that ${what} by its variable, and repeats no secret`, async () => {
      const proxy = await serve({ tunnel });
      const error = await failureOf(viaProxy(proxy, () => post('https://chat.test/the-secret-token')));
      assert.match(error.message, /through the proxy in https_proxy: /);
      assert.match(error.message, reason);
      assert.doesNotMatch(inspect(error), /hunter2|the-secret-token|chat\.test/);
      assert.deepEqual([error.retryable, proxy.asked.map(({ url }) => url)], [true, ['chat.test:443']]);
    });
  }

  it('ends when it is cancelled, though the proxy stays silent', async () => {
    const cancel = new AbortController();
    const proxy = await serve({ tunnel: () => cancel.abort() });
    const error = await failureOf(viaProxy(proxy, () => post('https://chat.test/', cancel.signal)));
    assert.match(error.message, /ABORT_ERR/);
  });

  for (const scheme of ['http', 'https']) {
    it(`tunnels TLS through an ${scheme} proxy, and verifies the hook's own certificate`, async () => {
      const { caFile, certFile, keyFile } = await makeCertificates(tempFolder('tls'));
      const tls = { cert: readFileSync(certFile), key: readFileSync(keyFile) };
      const hook = await serve({ tls });
      const tunnel = (socket) => {
        socket.write('HTTP/1.1 200 OK\r\n\r\n');
        socket.pipe(connect(hook.port, '127.0.0.1').on('error', () => undefined)).pipe(socket);
      };
      const proxy = await serve({ tunnel, tls: scheme === 'https' && tls });
      // Node reads further authorities only when it starts. The certificate is for localhost alone.
      const script = `
        const { postJson } = require('./activities/nights/post-json');
        const options = { proxy: new URL(process.argv[1]), signal: new AbortController().signal };
        const post = (url) => postJson(new URL(url), {}, options).then((it) => it.destroy().statusCode, (it) => it.code);
        Promise.all(process.argv.slice(2).map(post)).then((results) => console.log(results.join()));`;
      const urls = [
        `${scheme}://${PROXY_LOGIN}@localhost:${proxy.port}`,
        `https://localhost:${hook.port}/the-secret-token`,
        `https://${hook.host}/the-secret-token`,
      ];
      const env = { ...process.env, NODE_EXTRA_CA_CERTS: caFile };
      const output = await runProgram([process.execPath, '-r', 'tsx/cjs', '-e', script, ...urls], { env });
      assert.equal(output.trim(), '200,ERR_TLS_CERT_ALTNAME_INVALID');
      assert.deepEqual(
        hook.asked.map(({ url, headers }) => [url, headers['proxy-authorization']]),
        [['/the-secret-token', undefined]],
      );
      assert.equal(proxy.asked[0].headers['proxy-authorization'], basic('al:hunter2@'));
      assert.doesNotMatch(JSON.stringify(proxy.asked), /the-secret-token/);
    });
  }
});
