import assert from 'node:assert/strict';
import { startLocalTemporal } from '../../worker/local-temporal/start-local-temporal';
import { pickPort } from '../../worker/programs/pick-port';
import { afterTest } from '../support/after-test';
import { exits, ingestArgs, startCommand } from '../support/command';
import { holdLedgerEntry } from '../support/hold';
import { hourFolder, hourlyLake } from '../support/lakes';
import { startDatabaseServer } from '../support/servers/database-server';
import { newDatabaseUrl, sharedTemporal } from '../support/servers/shared-servers';
import { cleanTables, connect, publicTables } from '../support/warehouses';
import { temporalClient } from '../support/workflows';

describe('a database that is frozen @long', () => {
  it('ends the attempt with a reason, fails the health check, and costs nothing once it thaws', async () => {
    const server = await startDatabaseServer('mysql');
    afterTest(() => server.stop());
    const url = await server.createDatabase();
    const lake = hourlyLake(3);
    const temporal = await startLocalTemporal({ onNotice() {} });
    afterTest(() => temporal.stop());
    const env = { TEMPORAL_ADDRESS: temporal.address, FLEETMETER_SOURCE: lake, DATABASE_URL: url };
    const port = await pickPort();
    const health = async () => {
      const response = await fetch(`http://127.0.0.1:${port}/health`);
      return [response.status, await response.json()];
    };
    await startCommand(['worker', '--stall-after', '5s', '--health', String(port)], { env }).prints(/Worker ready/);
    assert.deepEqual(await health(), [200, { temporal: 'ok', database: 'ok' }]);

    const held = await holdLedgerEntry(await connect(url), `${hourFolder(1)}/events.txt`);
    const command = startCommand(['start-workflow', '--from', '2019-06-01', '--no-worker'], { env });
    await held.reached();
    const thaw = await server.freeze();
    afterTest(thaw);
    await command.prints(/Trying again after: No progress for \d+ s: the database mysql:\S+ does not answer/);
    assert.deepEqual(await health(), [503, { temporal: 'ok', database: 'No answer.' }]);
    await thaw();
    await held.release();
    await exits(command);
    assert.deepEqual(await publicTables(url), await cleanTables(lake));

    await temporal.stop();
    const [status, states] = await health();
    assert.deepEqual([status, states.temporal === 'ok', states.database], [503, false, 'ok']);
  });
});

describe('a run that is terminated', () => {
  it('gives one JSON document, as any failure does', async () => {
    const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address };
    const command = startCommand(ingestArgs(hourlyLake(1), await newDatabaseUrl('sqlite'), '--json', '--no-worker'), {
      env,
    });
    const [, workflowId] = await command.prints(/Workflow (\S+)\n/);
    await (await temporalClient()).workflow.getHandle(workflowId).terminate('wrong day');
    const { json, stderr } = await exits(command, 1);
    assert.deepEqual([json.workflow_id, json.periods, json.average_distance_m], [workflowId, [], null]);
    assert.match(json.error, /^The run was terminated in Temporal: wrong day\. /);
    assert.ok(stderr.endsWith(`error: ${json.error}\n`));
  });
});
