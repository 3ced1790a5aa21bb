import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import { openLake } from '../../../activities/lake/open-lake';
import { s3Environment } from '../../support/s3-server';
import { readAll, survey, useOwnEnvironment } from './lake-fixtures';

// No local server gives all of these refusals, or has regions, so the answers are scripted, in S3's own format.
describe('an S3 server that refuses', () => {
  let server;
  let answer;
  useOwnEnvironment();
  beforeEach(async () => {
    server = createServer((request, response) => answer(request, response));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    Object.assign(process.env, s3Environment(server.address().port));
  });
  afterEach(() => {
    server.close();
    server.closeAllConnections();
  });

  const refuse = (response, status, code, headers = {}) =>
    response.writeHead(status, headers).end(`<Error><Code>${code}</Code><Message>test-key-id</Message></Error>`);
  const list = (response, content = '', headers = {}) =>
    response.writeHead(200, headers).end(`<ListBucketResult>${content}</ListBucketResult>`);

  for (const [status, code, retryable, advice] of [
    [403, 'AccessDenied', false, /denied.*s3:ListBucket/],
    [403, 'InvalidAccessKeyId', false, /refused the credentials.*AWS_ACCESS_KEY_ID/],
    [403, 'SignatureDoesNotMatch', false, /refused the credentials/],
    [400, 'ExpiredToken', false, /renew/],
    [400, 'AuthorizationHeaderMalformed', false, /AWS_REGION/],
    [405, 'MethodNotAllowed', false, /names an S3 server/],
    [503, 'SlowDown', true, /HTTP 503/],
  ]) {
    it(`explains ${code}, with no secret`, async () => {
      answer = (_, response) => refuse(response, status, code);
      const error = await openLake('s3://fleet').catch((error) => error);
      assert.deepEqual([error.name, error.retryable], ['FleetmeterError', retryable]);
      assert.match(error.message, advice);
      assert.doesNotMatch(error.message, /test-key-id|test-secret-key/);
    });
  }

  async function lakeThatThen(answerObjects) {
    answer = (_, response) => list(response, '<Name>fleet</Name>');
    const lake = await openLake('s3://fleet');
    answer = answerObjects;
    return lake;
  }

  for (const [status, code, advice] of [
    [400, 'ThrottlingException', /limits the rate.*ThrottlingException/],
    [400, 'Throttling', /limits the rate/],
    [403, 'RequestThrottled', /limits the rate/],
    [400, 'RequestLimitExceeded', /limits the rate/],
    [503, 'SlowDown', /limits the rate/],
    [429, 'Busy', /limits the rate/],
    [400, 'KMS.ThrottlingException', /limits the rate.*KMS.ThrottlingException.*Bucket Key/],
    [400, 'KMS.KMSInternalException', /passing fault.*KMSInternalException/],
    [400, 'KMS.DependencyTimeoutException', /passing fault/],
    [500, 'KMS.KeyUnavailableException', /passing fault/],
    [409, 'OperationAborted', /passing fault/],
  ]) {
    it(`takes ${code} for a fault that passes, of the lake and not of a file`, async () => {
      const lake = await lakeThatThen((_, response) => refuse(response, status, code));
      const fault = { name: 'FleetmeterError', retryable: true, message: advice };
      const calls = [readAll(lake, 'a'), lake.openRanges('a'), lake.file('a'), survey(lake), openLake('s3://fleet')];
      await Promise.all(calls.map((call) => assert.rejects(call, fault)));
    });
  }

  it('blames one object when its key is disabled', async () => {
    const lake = await lakeThatThen((_, response) => refuse(response, 400, 'KMS.DisabledException'));
    await assert.rejects(readAll(lake, 'a'), { name: 'UnreadableFileError', message: /denied/ });
  });

  describe('a range, because a shorter object has replaced the one that is read,', () => {
    const overwritten = { retryable: true, message: /overwritten while it was read/ };

    it('is tried again in a download that broke', async () => {
      let breakOff;
      const lake = await lakeThatThen((request, response) => {
        if (request.headers.range) return refuse(response, 416, 'InvalidRange');
        response.writeHead(200, { etag: '"a"', 'content-length': 200 }).write('x'.repeat(100));
        breakOff = () => response.destroy();
      });
      const chunks = lake.read('a')[Symbol.asyncIterator]();
      await chunks.next();
      breakOff();
      await assert.rejects(chunks.next(), overwritten);
    });

    it('is tried again in a file that is read by ranges', async () => {
      const lake = await lakeThatThen((_, response) =>
        response.writeHead(206, { etag: '"a"', 'content-range': 'bytes 0-63/5000' }).end('x'.repeat(64)),
      );
      const ranges = await lake.openRanges('a');
      answer = (_, response) => refuse(response, 416, 'InvalidRange');
      await assert.rejects(ranges.read(4000, 5000), overwritten);
      await assert.rejects(lake.openRanges('a'), overwritten);
    });
  });

  it('does not take a web page for an empty bucket', async () => {
    answer = (_, response) => response.end('<html><body>Console</body></html>');
    await assert.rejects(openLake('s3://fleet'), { retryable: false, message: /names an S3 server/ });
  });

  it('sends 32 requests at once, and the next 32 on the same connections', async () => {
    answer = (_, response) => list(response, '<Name>fleet</Name>');
    const lake = await openLake('s3://fleet');
    const sockets = new Set();
    const waiting = [];
    answer = (request, response) => {
      sockets.add(request.socket);
      if (waiting.push(response) === 32) for (const one of waiting.splice(0)) one.end('x');
    };
    for (let round = 0; round < 2; round++) await Promise.all(Array.from({ length: 32 }, () => readAll(lake, 'a')));
    assert.equal(sockets.size, 32);
  });

  it('says that there are no credentials', async () => {
    answer = (_, response) => refuse(response, 403, 'AccessDenied');
    delete process.env.AWS_ACCESS_KEY_ID;
    delete process.env.AWS_SECRET_ACCESS_KEY;
    await assert.rejects(openLake('s3://fleet'), { retryable: false, message: /No usable AWS credentials/ });
  });

  it('refuses an endpoint that is no URL, and a region that is no name', async () => {
    process.env.AWS_REGION = 'eu west';
    await assert.rejects(openLake('s3://fleet'), { name: 'UsageError', message: /AWS_REGION/ });
    process.env.AWS_REGION = 'us-east-1';
    process.env.AWS_ENDPOINT_URL = `127.0.0.1:${server.address().port}`;
    await assert.rejects(openLake('s3://fleet'), { name: 'UsageError', message: /endpoint is not a URL/ });
  });

  it('names an endpoint that is down, without its password', async () => {
    process.env.AWS_ENDPOINT_URL = `http://me:hunter2@127.0.0.1:${server.address().port}`;
    server.close();
    const message = /^S3 at http:\/\/127.0.0.1:\d+ cannot be reached \(ECONNREFUSED\)/;
    await assert.rejects(openLake('s3://fleet'), { retryable: true, message });
  });

  it('gives up on a server that stays silent @long', async () => {
    answer = () => {};
    await assert.rejects(openLake('s3://fleet'), { retryable: true, message: /no answer in time/ });
  });

  it('blames one folder or object when only that is denied', async () => {
    answer = (request, response) =>
      request.url.includes('2019')
        ? refuse(response, 403, 'AccessDenied')
        : list(response, '<Name>fleet</Name><CommonPrefixes><Prefix>2019/</Prefix></CommonPrefixes>');
    const lake = await openLake('s3://fleet');
    assert.deepEqual((await survey(lake)).unreadable, [{ path: '2019', reason: 'access to it is denied' }]);
    await assert.rejects(readAll(lake, '2019/a.txt'), { name: 'UnreadableFileError', message: /denied/ });
  });

  it("is redirected to the bucket's region only once", async () => {
    const regions = [];
    const headers = { 'x-amz-bucket-region': 'eu-central-1' };
    answer = (request, response) => {
      regions.push(request.headers.authorization.split('/')[2]);
      if (regions.at(-1) === 'eu-central-1') list(response, '<Name>fleet</Name>', headers);
      else refuse(response, 301, 'PermanentRedirect', headers);
    };
    await survey(await openLake('s3://fleet'));
    assert.deepEqual(regions, ['us-east-1', 'eu-central-1', 'eu-central-1']);
  });

  it('addresses the bucket by path, prints nothing and lets the process end', async () => {
    const urls = [];
    answer = (request, response) => (urls.push(request.url), list(response, '<Name>fleet</Name>'));
    delete process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED;
    const script = `require('../../../activities/lake/open-lake').openLake('s3://fleet').then((lake) => lake.close())`;
    const output = await promisify(execFile)(process.execPath, ['-r', 'tsx/cjs', '-e', script], { cwd: __dirname });
    assert.deepEqual({ ...output }, { stdout: '', stderr: '' });
    assert.match(urls[0], /^\/fleet\/?\?/);
  });
});
