import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { DAY_MS, HOUR_MS } from '../../activities/time/dates';
import { hourOf } from '../../activities/time/hours';
import { resolveSettings } from '../../worker/settings';
import { scheduleIdOf } from '../../worker/task-queue';
import { afterTest } from './after-test';
import { run, startCommand, until } from './command';
import { writeLake } from './lakes';
import { sharedTemporal } from './servers/shared-servers';
import { connect, newWarehouse } from './warehouses';
import { temporalClient } from './workflows';
export const pathOf = (timeMs, name = 'events.txt') => `${hourOf(timeMs).replace(/[-T]/g, '/')}/${name}`;
export const filesAt = (times, name) => Object.fromEntries(times.map((timeMs) => [pathOf(timeMs, name), '']));
/** Noon, UTC, so many days ago. */
export const daysAgo = (days) => (Math.floor(Date.now() / DAY_MS) - days) * DAY_MS + 12 * HOUR_MS;

/** Has Temporal fire the one night that falls on this day, as it would have then. Returns its workflow, once that has ended. */
export async function fireNight(client, scheduleId, day) {
  const handle = client.schedule.getHandle(scheduleId);
  const before = (await handle.describe()).info.numActionsTaken;
  const startMs = Math.floor(new Date(day).getTime() / DAY_MS) * DAY_MS;
  await handle.backfill({ start: new Date(startMs), end: new Date(startMs + DAY_MS - 1000), overlap: 'BUFFER_ALL' });
  const { action } = await until(async () => {
    const { info } = await handle.describe();
    return (
      info.numActionsTaken > before &&
      info.recentActions.findLast(({ scheduledAt }) => Math.floor(scheduledAt / DAY_MS) * DAY_MS === startMs)
    );
  }, 'the night to start');
  const workflow = client.workflow.getHandle(action.workflow.workflowId);
  await workflow.result().catch(() => undefined);
  return workflow;
}

/** A lake with these files, a warehouse, and the means to schedule them. */
export async function fleet(files, { url, ...more } = {}) {
  const lake = writeLake(files);
  const warehouse = url ? await connect(url) : await newWarehouse('mysql');
  const env = {
    TEMPORAL_ADDRESS: (await sharedTemporal()).address,
    FLEETMETER_SOURCE: lake,
    DATABASE_URL: url ?? warehouse.url,
    ...more,
  };
  const scheduleId = scheduleIdOf(resolveSettings({}, env));
  const client = await temporalClient();
  // Left behind, it would fire for real on the server that all tests share.
  afterTest(() =>
    client.schedule
      .getHandle(scheduleId)
      .delete()
      .catch(() => undefined),
  );
  const schedule = (...args) => run(['schedule', ...args], { env });
  const nights = () => warehouse.db('fm_runs').whereNotNull('finished_at').orderBy('started_at');
  return {
    ...{ lake, env, warehouse, client, scheduleId, schedule },
    show: async () => (await schedule('show', '--json')).json,
    nightsEnded: (count) => until(async () => (await nights()).length >= count && nights(), `${count} nights`),
    async startWorker(...args) {
      const worker = startCommand(['worker', ...args], { env });
      await worker.prints(/Worker ready/);
      return worker;
    },
    loaded: () => warehouse.db('source_files').orderBy('path').pluck('path'),
    fire: (day) => fireNight(client, scheduleId, day),
    /** The night's row in the ledger of runs. */
    night: async (day) => (await fireNight(client, scheduleId, day), (await nights()).at(-1)),
    /** What `status --check` says, which must end with this exit status. */
    check: async (status) => run(['status', '--check'], { env, status }).then(({ stdout, stderr }) => stdout + stderr),
  };
}

/** A chat's incoming hook. It answers with each of `statuses` in turn, and then with 200. */
export async function hook(statuses = []) {
  const notices = [];
  const server = createServer(async (request, response) => {
    const body = await json(request);
    response.statusCode = statuses.shift() ?? 200;
    if (response.statusCode === 200) notices.push(body);
    response.end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  afterTest(() => server.close().closeAllConnections());
  return {
    url: `http://127.0.0.1:${server.address().port}/hooks/the-secret-token`,
    notices,
    got: (count) => until(() => notices.length >= count && notices, `${count} notices`),
  };
}
