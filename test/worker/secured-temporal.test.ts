import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createSecureServer } from 'node:http2';
import { afterTest } from '../support/after-test';
import { exits, run, startCommand, until } from '../support/command';
import { hourlyLake } from '../support/lakes';
import { makeCertificates } from '../support/servers/make-certificates';
import { newDatabaseUrl, sharedTemporal } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { temporalClient } from '../support/workflows';

const API_KEY = 'a-secret-api-key';

/** What stands before a hosted Temporal: it ends TLS, checks the API key, and passes all else to the real server. */
async function startGateway({ certFile, keyFile }) {
  const temporal = connect(`http://${(await sharedTemporal()).address}`);
  const gateway = createSecureServer({ cert: readFileSync(certFile), key: readFileSync(keyFile) });
  gateway.on('stream', (stream, headers) => {
    stream.on('error', () => undefined);
    if (headers.authorization !== `Bearer ${API_KEY}`) {
      return stream.respond(
        { ':status': 200, 'content-type': 'application/grpc', 'grpc-status': '16' },
        { endStream: true },
      );
    }
    const call = temporal.request({ ...headers, ':scheme': 'http' }).on('error', () => stream.close());
    let trailers = {};
    call.on('trailers', (sent) => (trailers = sent));
    call.on('response', (response) => {
      if (stream.destroyed) return;
      if ('grpc-status' in response) return stream.respond(response, { endStream: true });
      stream.respond(response, { waitForTrailers: true });
      call.pipe(stream.on('wantTrailers', () => stream.sendTrailers(trailers)));
    });
    stream.on('close', () => call.close(8)).pipe(call);
  });
  await once(gateway.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => (gateway.close(), temporal.destroy()));
  return gateway.address().port;
}

describe("a Temporal service that the SDK's variables name", () => {
  it('is used with its namespace, TLS and API key, and refuses a wrong key or certificate', async () => {
    const certificates = await makeCertificates(tempFolder('tls'));
    const { workflowService } = await temporalClient();
    await workflowService.registerNamespace({
      namespace: 'fleet',
      workflowExecutionRetentionPeriod: { seconds: 86_400 },
    });
    const executions = () =>
      workflowService.listWorkflowExecutions({ namespace: 'fleet' }).then(
        (found) => found.executions,
        () => null,
      );
    await until(executions, 'the namespace');
    const env = {
      FLEETMETER_SOURCE: hourlyLake(2),
      DATABASE_URL: await newDatabaseUrl('sqlite'),
      TEMPORAL_ADDRESS: `127.0.0.1:${await startGateway(certificates)}`,
      TEMPORAL_NAMESPACE: 'fleet',
      TEMPORAL_API_KEY: API_KEY,
      TEMPORAL_TLS_SERVER_NAME: 'localhost',
      TEMPORAL_TLS_SERVER_CA_CERT_PATH: certificates.caFile,
    };
    const worker = startCommand(['worker', '--log-level', 'debug'], { env });
    await worker.prints(/Worker ready/);
    const { json } = await run(['start-workflow', '--from', '2019-06-01', '--no-worker', '--json'], { env });
    assert.equal(json.files.loaded, 2);
    assert.equal(
      (await until(async () => (await executions())[0], 'the run to be listed')).execution.workflowId,
      json.workflow_id,
    );
    assert.ok(!(await exits(await worker.signal('SIGTERM'))).stderr.includes(API_KEY));

    const refused = async (change) => (await run(['worker'], { env: { ...env, ...change }, status: 1 })).stderr;
    assert.match(await refused({ TEMPORAL_API_KEY: 'wrong' }), /refused access. Check TEMPORAL_API_KEY/);
    assert.match(
      await refused({ TEMPORAL_TLS_SERVER_CA_CERT_PATH: certificates.otherCaFile }),
      /Cannot reach Temporal.*TLS/,
    );
  });
});
