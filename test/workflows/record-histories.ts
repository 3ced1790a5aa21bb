// Records the histories that replay.test.ts replays: `npm test -- test/workflows/record-histories.ts`.
// It only adds those that are missing. A history of a released workflow stands for runs in flight, and is never replaced.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { ApplicationFailure, Context } from '@temporalio/activity';
import { historyToJSON } from '@temporalio/common/lib/proto-utils';
import { setupOf } from '../../activities/runtime/setup';
import { hourOf } from '../../activities/time';
import { until } from '../support/command';
import { fix, hourFolder, hourlyLake, largeLake, NOON_MS, period, ROOT, writeLake } from '../support/lakes';
import { daysAgo, hook, pathOf } from '../support/nights';
import { tempFolder } from '../support/servers/temp-folder';
import { newWarehouse } from '../support/warehouses';
import { eachPeriodAlone, historiesOf, testWorker } from '../support/workflows';

const FOLDER = join(ROOT, 'test', 'histories');
const HOST = new RegExp(`\\b${hostname().replaceAll('.', '\\.')}\\b`, 'g');
const decoded = (base64) => Buffer.from(base64, 'base64').toString();
const refuse = () => Promise.reject(ApplicationFailure.nonRetryable('Refused.'));
const withFile = (content) => writeLake({ [`${hourFolder(0)}/other.txt`]: content }, hourlyLake(2));

/** A period with one hop at noon, for each of these days before today. */
function recentLake(days, folder) {
  const fileOf = (day) => {
    const from = (daysAgo(day) - NOON_MS) / 60_000;
    return [period(`p${day}`, from, from + 30), fix('v', from, 52.4), fix('v', from + 1, 52.405)];
  };
  return writeLake(Object.fromEntries(days.map((day) => [pathOf(daysAgo(day)), fileOf(day)])), folder);
}

/** A night as the commands start it: with a `setup`, on a worker that has a queue of its own and somebody to tell. */
const night = (input, more) => ({
  lake: () => recentLake([1, 2]),
  type: 'nightly',
  input: { lookbackDays: 3, sinceMs: Date.now(), retryAfterMs: 2000, ...input },
  ownWorkers: true,
  ...more,
});

/** The second night, which is the first to sweep, and finds late files. */
const sweptNight = (more) =>
  night(
    { sweepDays: 12 },
    {
      async before({ start }, lake, input) {
        await (await start(input, 'nightly')).result();
        recentLake([5, 6, 7, 8, 9, 10], lake);
      },
      ...more,
    },
  );

/** Stands in for a step whose cause of failure passes by itself: it uses up the attempts of the first run that calls it. */
function failingAtFirst(step) {
  let firstRunId;
  return (...args) => {
    const { runId } = Context.current().info.workflowExecution;
    if ((firstRunId ??= runId) !== runId) return step(...args);
    throw ApplicationFailure.create({ message: 'Not now.', nextRetryDelay: 1 });
  };
}

const unrecorded = (real) => async (end) => ({ ...(await real.reportNight(end)), recorded: false });

async function waitForCancellation() {
  for (const context = Context.current(); ; await context.sleep(100)) context.heartbeat();
}

const isPruning = async (handle) =>
  (await handle.describe()).raw.pendingActivities.some(
    ({ activityType, lastStartedTime }) => activityType.name === 'pruneOldPositions' && lastStartedTime,
  );

/** `shows` is what the histories must hold to be worth keeping. `hookAnswers` are the first statuses that a notice gets. */
const RUNS = {
  done: { lake: () => hourlyLake(6) },
  continued: { lake: () => hourlyLake(310), wrap: eachPeriodAlone },
  'batch-failed': {
    lake: () => hourlyLake(50, { periods: false }),
    input: { from: '2019-06-01', concurrency: 1 },
    wrap: (real) => ({
      loadHours: (input) => (input.partitions[0].hour === '2019-06-02T00' ? refuse() : real.loadHours(input)),
    }),
  },
  nightly: { lake: () => hourlyLake(2), type: 'nightly', input: { lookbackDays: 3, sinceMs: NOON_MS } },
  unreadable: { lake: () => withFile(gzipSync('{}').subarray(0, 12)) },
  rejects: { lake: () => withFile('no\n'), input: { from: '2019-06-01', maxRejected: 0 } },
  'given-up': { lake: () => hourlyLake(9), wrap: () => ({ loadHours: refuse }) },
  'listing-failed': { lake: () => hourlyLake(1), wrap: () => ({ listHours: refuse }) },
  cancelled: {
    lake: () => hourlyLake(200),
    cancelWhen: async (handle) => (await handle.query('progress'))?.hours.done > 2,
  },

  setup: { lake: () => hourlyLake(2), ownWorkers: true, shows: /findWorker.*beginRun/ },
  pieces: { lake: () => largeLake(), ownWorkers: true, shows: /cutHours.*measurePiece.*materialisePeriod/ },
  'small-periods': {
    lake: () => hourlyLake(110),
    // One activity fails, and so leaves its periods to be measured one by one.
    wrap: (real) => ({
      materialiseSmallPeriods: (input) => (input.periods.length < 50 ? refuse() : real.materialiseSmallPeriods(input)),
    }),
    shows: /materialiseSmallPeriods.*"left":\[\].*materialisePeriod/,
  },
  'night-swept': sweptNight({ shows: /sweepHours.*"loaded":[1-9].*"left":\[\].*listStalePeriods/ }),
  'night-sweep-failed': sweptNight({ wrap: () => ({ sweepHours: refuse }), shows: /sweepHours.*listHours.*loadHours/ }),
  'night-pruned': night(
    { lookbackDays: 12, keepDays: 7 },
    { lake: () => recentLake([1, 9, 10]), shows: /pruneOldPositions.*"positions":4.*reportNight/ },
  ),
  'night-others': night(
    { sweepDays: 12 },
    {
      lake: () => recentLake([1, 2, 30]),
      wrap: (real) => ({
        loadHours: (...args) => (Context.current().info.workflowType === 'ingest' ? refuse() : real.loadHours(...args)),
      }),
      // The second night is the first to sweep, and a run that fails leaves its hours owed.
      async before({ start, execute }, lake, input) {
        await (await start(input, 'nightly')).result();
        await assert.rejects(execute({ from: hourOf(daysAgo(30)), to: hourOf(daysAgo(29)) }));
        recentLake([5, 6, 7, 8, 9, 10], lake);
      },
      shows: /"otherHours":\{"hours":3,"files":\{"loaded":3/,
    },
  ),
  'night-continued': night(
    { sinceMs: NOON_MS },
    { lake: () => hourlyLake(310), wrap: eachPeriodAlone, shows: /CONTINUED_AS_NEW.*reportNight/ },
  ),
  'night-failed': night(
    {},
    {
      wrap: (real) => ({ listHours: failingAtFirst(real.listHours) }),
      hookAnswers: [503],
      shows: /night_failed.*sendNotice.*"attempt":2.*TIMER_FIRED.*loadHours.*nights_good_again/,
    },
  ),
  'night-unrecorded': night(
    {},
    {
      wrap: (real) => ({ listHours: failingAtFirst(real.listHours), reportNight: unrecorded(real) }),
      shows: /recordNight.*TIMER_FIRED.*loadHours/,
    },
  ),
  'night-refused': night(
    {},
    { wrap: (real) => ({ beginRun: refuse, reportNight: unrecorded(real) }), shows: /recordNight/ },
  ),
  'night-cancelled-pruning': night(
    { keepDays: 7 },
    {
      wrap: () => ({ pruneOldPositions: waitForCancellation }),
      cancelWhen: isPruning,
      shows: /pruneOldPositions.*ACTIVITY_TASK_CANCELED.*reportNight.*WORKFLOW_EXECUTION_CANCELED/,
    },
  ),
};

describe('recording histories', () => {
  for (const [name, { type, cancelWhen, ownWorkers, shows = /WORKFLOW_EXECUTION_STARTED/, ...run }] of Object.entries(
    RUNS,
  )) {
    if (existsSync(join(FOLDER, `${name}-1.json.gz`))) continue;
    it(name, async () => {
      const [lake, warehouse] = [run.lake(), await newWarehouse('sqlite')];
      const resources = ownWorkers && { ownQueue: `own-${randomUUID()}`, notifyUrl: (await hook(run.hookAnswers)).url };
      const worker = await testWorker(lake, warehouse, run.wrap, resources);
      const input = {
        ...(run.input ?? { from: '2019-06-01' }),
        ...(ownWorkers && { setup: await setupOf({ warehouse }) }),
      };
      await run.before?.(worker, lake, input);
      const handle = await worker.start(input, type);
      if (cancelWhen) await until(() => cancelWhen(handle), 'the time to cancel').then(() => handle.cancel());

      const texts = await familyOf(worker.client, handle, name);
      const inClear = (key, value) => (key === 'data' ? JSON.parse(decoded(value) || 'null') : value);
      const readable = JSON.stringify(Object.values(texts).map((text) => JSON.parse(text, inClear)));
      assert.match(readable, shows);
      for (const own of [ROOT, `${tmpdir()}/`, '127.0.0.1', 'secret'])
        assert.ok(!readable.includes(own), `${own} is left in the history`);
      mkdirSync(FOLDER, { recursive: true });
      for (const [file, text] of Object.entries(texts)) writeFileSync(join(FOLDER, `${file}.json.gz`), gzipSync(text));
    });
  }
});

/** Waits for a workflow and all its descendants, and returns their histories by the names of their files. */
async function familyOf(client, { workflowId, firstExecutionRunId }, name) {
  await client.workflow
    .getHandle(workflowId)
    .result()
    .catch(() => undefined);
  const texts = {};
  for (const [n, history] of (await historiesOf(client, { workflowId, firstExecutionRunId })).entries()) {
    texts[`${name}-${n + 1}`] = withoutThisMachine(historyToJSON(history));
    for (const { childWorkflowExecutionStartedEventAttributes: started } of history.events) {
      if (!started) continue;
      const child = { ...started.workflowExecution, firstExecutionRunId: started.workflowExecution.runId };
      Object.assign(texts, await familyOf(client, child, `${name}-${started.workflowType.name}`));
    }
  }
  return texts;
}

function withoutThisMachine(json) {
  const temporary = dirname(tempFolder('any'));
  const clean = (text) => text.replaceAll(temporary, '.').replaceAll(ROOT, '.').replace(HOST, 'host');
  // Payloads are in base64, which hides a name and may hold its letters by chance.
  const cleanValue = (key, value) => {
    if (typeof value !== 'string') return value;
    return key === 'data' ? Buffer.from(clean(decoded(value))).toString('base64') : clean(value);
  };
  return JSON.stringify(JSON.parse(json, cleanValue));
}
