import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { extract } from 'tar';
import { openWarehouse } from '../../../activities/library/use-warehouse';
import { withCleanup } from '../../../scripts/cli/cleanup';
import { tell } from '../../../scripts/cli/terminal';
import { DATA_FILES } from '../../accuracy/data-folder';
import { assertOrganization } from '../../support/assert-expected';
import { startS3Server } from '../../support/s3-server';
import { tempFolder } from '../../support/servers/temp-folder';
import type { BenchOptions } from '../bench-options';
import { checkWarehouse } from '../check-warehouse';
import { measureRoundTripMs, startRelay } from '../delaying-relay';
import { formatRuns, formatTargets, printBlocks, ratioOf } from '../figures';
import { describeLake, makeLake } from '../make-lake';
import { runChecked, runFleetmeter, takeTurns, type FleetmeterRun } from '../run-fleetmeter';
import { startStore } from '../start-store';

const LAKE_AWAY_MS = 30;
const DATABASE_AWAY_MS = 2;

/** door2door's sample, which has a file a second, from an S3 server with and without a delay. */
export function farLake({ runs, skip }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    if (!existsSync(DATA_FILES.door2door)) {
      return printBlocks(
        "Not measured: door2door's sample is not there. Set FLEETMETER_DATA to the folder that holds it.",
      );
    }
    const unpacked = tempFolder('door2door');
    await extract({ file: DATA_FILES.door2door, cwd: unpacked, preserveOwner: false });
    tell('Starting S3...');
    const s3 = await startS3Server();
    defer(() => s3.stop());
    await s3.createBucket('fleet');
    await s3.uploadFolder('fleet', 'events', join(unpacked, 'lake'));
    const s3Port = Number(new URL(s3.env.AWS_ENDPOINT_URL!).port);
    const [nearPort, farPort] = [await startRelay(s3Port, 0, defer), await startRelay(s3Port, LAKE_AWAY_MS, defer)];
    const roundTripMs = await measureRoundTripMs(LAKE_AWAY_MS);

    for (const engine of (['mysql', 'sqlite'] as const).filter((name) => !skip.includes(name))) {
      await withCleanup(async (deferForEngine) => {
        const store = await startStore(engine, deferForEngine);
        const through =
          (port: number) =>
          (label: string): Promise<FleetmeterRun> =>
            store.withDatabase(async (url) => {
              const env = { ...s3.env, AWS_ENDPOINT_URL: `http://127.0.0.1:${port}` };
              const run = await runFleetmeter(label, url, { folder: 's3://fleet/events' }, { from: '2019-06-01', env });
              await checkDoor2door(url);
              return run;
            });
        const sets = await takeTurns(runs, {
          'no delay': through(nearPort),
          [`${LAKE_AWAY_MS} ms away`]: through(farPort),
        });
        const [near, far] = sets.map(([, done]) => done);
        printBlocks(
          `Lake: door2door's sample, ${near![0]!.files.loaded} files on S3. Server: ${store.name}. ` +
            `A round trip through the delaying relay takes ${roundTripMs.toFixed(1)} ms.`,
          formatRuns('S3', sets),
          formatTargets([
            { measure: 'time against no delay', value: ratioOf(far!, near!, 'wallS'), bound: ['at most', 1.25] },
            { measure: 'the same, start-up aside', value: ratioOf(far!, near!, 'workS') },
          ]),
        );
      });
    }
  });
}

async function checkDoor2door(url: string): Promise<void> {
  const expected = JSON.parse(readFileSync(join(dirname(DATA_FILES.door2door), 'expected.json'), 'utf8')) as object;
  const { db, close } = await openWarehouse(url, { readOnly: true });
  try {
    const tables = {
      period_distances: await db('period_distances'),
      vehicle_period_distances: await db('vehicle_period_distances'),
    };
    assertOrganization(tables, expected, 'org-id');
  } finally {
    await close();
  }
}

/** The base lake into a database that is a network hop away. A relay with no delay shows what the relay itself costs. */
export function farDatabase({ vehicles, hours, runs }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const lake = await makeLake({ vehicles, hours }, defer);
    const store = await startStore('mysql', defer);
    const away =
      (roundTripMs: number) =>
      (label: string): Promise<FleetmeterRun> =>
        store.withDatabase(async (url) => {
          const relayed = new URL(url);
          relayed.port = String(await startRelay(Number(relayed.port), roundTripMs, defer));
          const run = await runFleetmeter(label, relayed.href, lake);
          await checkWarehouse(url, [run], lake.truth);
          return run;
        });
    const sets = await takeTurns(runs, {
      'on loopback': (label) => runChecked(label, store, lake),
      'relayed, no delay': away(0),
      [`${DATABASE_AWAY_MS} ms away`]: away(DATABASE_AWAY_MS),
    });
    const [direct, relayed, far] = sets.map(([, done]) => done);
    printBlocks(
      `${describeLake(lake)} Server: ${store.name}. ` +
        `A round trip through the delaying relay takes ${(await measureRoundTripMs(DATABASE_AWAY_MS)).toFixed(1)} ms.`,
      formatRuns('database', sets),
      formatTargets([
        { measure: 'time against loopback', value: ratioOf(far!, direct!, 'wallS'), bound: ['at most', 1.25] },
        { measure: 'time against the relay with no delay', value: ratioOf(far!, relayed!, 'wallS') },
      ]),
    );
  });
}
