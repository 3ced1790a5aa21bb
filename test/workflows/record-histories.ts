// Records the histories that replay.test.ts replays: `npm test -- test/workflows/record-histories.ts`.
// It only adds those that are missing. A history of a released workflow stands for runs in flight, and is never replaced.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { ApplicationFailure } from '@temporalio/activity';
import { historyToJSON } from '@temporalio/common/lib/proto-utils';
import { until } from '../support/command';
import { hourFolder, hourlyLake, NOON_MS, ROOT, writeLake } from '../support/lakes';
import { newWarehouse } from '../support/warehouses';
import { historiesOf, testWorker } from '../support/workflows';

const FOLDER = join(ROOT, 'test', 'histories');
const refuse = () => Promise.reject(ApplicationFailure.nonRetryable('Refused.'));
const withFile = (content) => writeLake({ [`${hourFolder(0)}/other.txt`]: content }, hourlyLake(2));

const RUNS = {
  done: { lake: () => hourlyLake(6) },
  continued: { lake: () => hourlyLake(310) },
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
  cancelled: { lake: () => hourlyLake(200), cancel: true },
};

describe('recording histories', () => {
  for (const [name, { lake, wrap, input, type, cancel }] of Object.entries(RUNS)) {
    if (existsSync(join(FOLDER, `${name}-1.json.gz`))) continue;
    it(name, async () => {
      const worker = await testWorker(lake(), await newWarehouse('sqlite'), wrap);
      const handle = await worker.start(input, type);
      if (cancel)
        await until(async () => (await handle.query('progress'))?.hours.done > 2, 'progress').then(() =>
          handle.cancel(),
        );
      await handle.result().catch(() => undefined);
      mkdirSync(FOLDER, { recursive: true });
      for (const [n, history] of (await historiesOf(worker.client, handle)).entries()) {
        const json = historyToJSON(history).replaceAll(hostname(), 'host').replaceAll(ROOT, '.');
        writeFileSync(join(FOLDER, `${name}-${n + 1}.json.gz`), gzipSync(JSON.stringify(JSON.parse(json))));
      }
    });
  }
});
