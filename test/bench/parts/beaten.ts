import { mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { HOUR_MS, hourOf, MINUTE_MS } from '../../../activities/time';
import { withCleanup, type Defer } from '../../../scripts/cli/cleanup';
import { tell } from '../../../scripts/cli/terminal';
import { snapshotOf, vehicleEntity } from '../../activities/reading/snapshots';
import { fix, jsonLines, NOON_MS, period } from '../../support/lakes';
import { runSql } from '../../support/servers/run-sql';
import { tempFolder } from '../../support/servers/temp-folder';
import type { BenchOptions } from '../bench-options';
import { formatRuns, formatTargets, printBlocks, ratioOf, type Target } from '../figures';
import { runFleetmeter, takeTurns, type FleetmeterRun } from '../run-fleetmeter';
import { startStore } from '../start-store';

interface ContestedLake {
  folder: string;
  /** The rows that `vehicle_locations` must have. */
  instants: number;
}

const times = <T>(count: number, make: (n: number) => T): T[] => Array.from({ length: count }, (_, n) => make(n));

/** Two kinds of lake in which files share instants, each at one size and at ten times that. */
export function beaten({ vehicles, hours, days, longRuns }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const store = await startStore('mysql', defer);
    const run = (lake: ContestedLake) => (label: string) =>
      store.withDatabase(async (url) => {
        const done = await runFleetmeter(label, url, lake, { from: hourOf(NOON_MS) });
        const [shown] = await runSql(url, 'select count(*) as count from vehicle_locations');
        if (Number(shown?.count) === lake.instants) return done;
        throw new Error(`The answer is wrong: ${Number(shown?.count)} fixes, of ${lake.instants} instants.`);
      });
    const sets: Array<[string, FleetmeterRun[]]> = [];
    const targets: Target[] = [];
    for (const [what, size, make] of [
      ['organizations, mixed and out of order', 3 * vehicles, (count) => mixedLake(count, hours, defer)],
      ['days with a stuck time stamp', days, (count) => stuckLake(count, defer)],
    ] satisfies Array<[string, number, (count: number) => Promise<ContestedLake>]>) {
      const tenth = Math.ceil(size / 10);
      const [small, large] = await takeTurns(longRuns, {
        [`${tenth} ${what}`]: run(await make(tenth)),
        [`${10 * tenth} ${what}`]: run(await make(10 * tenth)),
      });
      sets.push(small!, large!);
      for (const [part, key] of [
        ['time', 'wallS'],
        ['aggregation', 'aggregateS'],
      ] as const) {
        const value = ratioOf(large![1], small![1], key);
        targets.push({ measure: `ten times the ${what}: ${part}`, value, bound: ['at most', 11] });
      }
    }
    printBlocks(`Server: ${store.name}.`, formatRuns('lake', sets), formatTargets(targets));
  });
}

/** A file a minute. Each of an organization's two vehicles has four fixes in it, up to an hour late, and one comes twice. */
async function mixedLake(organizations: number, hours: number, defer: Defer): Promise<ContestedLake> {
  const minutes = hours * 60;
  const folder = await writeFiles(minutes, MINUTE_MS, defer, (file) => {
    const events = times(organizations, (n) => {
      const org = `org${n}`;
      const fixes = times(8, (k) => {
        const at = file - ((k * 17 + n * 7) % 60) + (k >> 1) / 4;
        return fix(`v${k % 2}`, at, 52 + at / 200, { org });
      });
      const again = file === minutes - 1 ? [fix('v0', -((n * 7) % 60), 51, { org, at: file })] : [];
      return [...(file === 0 ? [period('day', 0, minutes, { org })] : []), ...fixes, ...again];
    });
    return jsonLines(events.flat());
  });
  return { folder, instants: minutes * organizations * 8 };
}

/** A GTFS-Realtime snapshot of 50 vehicles every two minutes. One vehicle's time stamp never moves. */
async function stuckLake(days: number, defer: Defer): Promise<ContestedLake> {
  const [snapshots, fleet] = [days * 720, 50];
  const folder = await writeFiles(snapshots, 2 * MINUTE_MS, defer, (file) =>
    snapshotOf(
      times(fleet, (n) => vehicleEntity(`v${n}`, NOON_MS / 1000 + (n === 0 ? 0 : file * 120), 52 + (file % 100) / 200)),
    ),
  );
  return { folder, instants: snapshots * (fleet - 1) + 1 };
}

async function writeFiles(
  count: number,
  everyMs: number,
  defer: Defer,
  contentOf: (file: number) => string | Buffer,
): Promise<string> {
  tell(`Writing ${count} files, for ${(count * everyMs) / HOUR_MS} hours...`);
  const folder = tempFolder('lake');
  defer(() => rm(folder, { recursive: true }));
  for (let file = 0; file < count; file++) {
    const path = join(folder, hourOf(NOON_MS + file * everyMs).replace(/[-T]/g, '/'), `file-${file}`);
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, contentOf(file));
  }
  return folder;
}
