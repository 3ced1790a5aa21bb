import { rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { openWarehouse } from '../../../activities/library/use-warehouse';
import { withCleanup } from '../../../scripts/cli/cleanup';
import { formatCount } from '../../../scripts/cli/format';
import { tell } from '../../../scripts/cli/terminal';
import { fillYear } from '../../scripts/report-year';
import { tempFolder } from '../../support/servers/temp-folder';
import type { BenchOptions } from '../bench-options';
import { checkWarehouse } from '../check-warehouse';
import { formatPeakMb, formatSeconds, markdownTable, printBlocks } from '../figures';
import { describeLake, makeLake } from '../make-lake';
import { benchEnv, COMMAND, runFleetmeter } from '../run-fleetmeter';
import { startStore } from '../start-store';
import { timeProgram, type Timing } from '../time-program';

/** The commands that only read, on SQLite: over the base lake, and over a year's figures of ten times its fleet. */
export function readers({ vehicles, hours, longRuns }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const lake = await makeLake({ vehicles, hours }, defer);
    const store = await startStore('sqlite', defer);
    const {
      periodId,
      vehicles: [first],
    } = lake.truth.periods[0]!;
    const ofLake = await store.withDatabase(async (url) => {
      await checkWarehouse(url, [await runFleetmeter('Loading', url, lake)], lake.truth);
      return timeCommands(url, longRuns, {
        status: ['status'],
        explain: ['explain', '--period', periodId, '--vehicle', first!.vehicleId],
        report: ['report', '--out', 'report.html'],
        'export tracks, CSV': ['export', 'tracks', '--out', 'tracks.csv'],
        'export tracks, GeoJSON': ['export', 'tracks', '--out', 'tracks.geojson'],
        'export tracks of one period, Excel': ['export', 'tracks', '--period', periodId, '--out', 'tracks.xlsx'],
      });
    });
    const ofYear = await store.withDatabase(async (url) => {
      tell('Filling a year...');
      const warehouse = await openWarehouse(url);
      const year = { periodHours: 24, vehicles: vehicles * 10, idLength: 36, fixes: 100 };
      await fillYear(warehouse, year).finally(() => warehouse.close());
      return timeCommands(url, longRuns, {
        status: ['status'],
        report: ['report', '--out', 'report.html'],
        'export vehicles, CSV': ['export', 'vehicles', '--out', 'vehicles.csv'],
      });
    });
    printBlocks(
      `${describeLake(lake)} Server: ${store.name}.`,
      ofLake,
      `A year of random figures: 365 periods of ${formatCount(vehicles * 10)} vehicles, with 100 fixes each in the last.`,
      ofYear,
    );
  });
}

async function timeCommands(url: string, rounds: number, commands: Record<string, string[]>): Promise<string> {
  const rows: string[][] = [];
  for (const [name, args] of Object.entries(commands)) {
    tell(`${name}...`);
    const folder = tempFolder('out');
    const file = args.includes('--out') ? join(folder, args.at(-1)!) : undefined;
    const runs: Timing[] = [];
    while (runs.length < rounds) {
      runs.push(await timeProgram([process.execPath, COMMAND, ...(file ? args.with(-1, file) : args)], benchEnv(url)));
    }
    rows.push([name, formatSeconds(runs), formatPeakMb(runs), file ? ((await stat(file)).size / 1e6).toFixed(1) : '-']);
    await rm(folder, { recursive: true });
  }
  return markdownTable(['command', '>seconds', '>peak MB', '>file, MB'], rows);
}
