import { appendFile, mkdir, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { openLake } from '../../../activities/lake';
import { readMappingFile, NO_MAPPING, type Mapping } from '../../../activities/mapping';
import { readFile as readLakeFile } from '../../../activities/reading';
import { withCleanup, type Defer } from '../../../scripts/cli/cleanup';
import { tell } from '../../../scripts/cli/terminal';
import { tempFolder } from '../../support/servers/temp-folder';
import type { BenchOptions } from '../bench-options';
import { formatRuns, formatTargets, printBlocks, ratioOf, type Target } from '../figures';
import { describeLake, FILE_AGE_MS, listLake, makeLake, type BenchLake } from '../make-lake';
import { runChecked, takeTurns, type FleetmeterRun } from '../run-fleetmeter';
import { startStore } from '../start-store';

interface Update {
  event: string;
  data: { id: string; location: { lat: number; lng: number; at: string } };
}

const WRITERS = {
  csv: (updates: Update[]): string =>
    `vehicle,time,lat,lng\n${updates.map(({ data: { id, location } }) => `${id},${location.at},${location.lat},${location.lng}\n`).join('')}`,
  async parquet(updates: Update[]): Promise<Uint8Array> {
    const { parquetWriteBuffer } = await import('hyparquet-writer');
    const columnData = [
      { name: 'vehicle', type: 'STRING' as const, data: updates.map(({ data }) => data.id) },
      { name: 'time', type: 'TIMESTAMP' as const, data: updates.map(({ data }) => new Date(data.location.at)) },
      { name: 'lat', type: 'DOUBLE' as const, data: updates.map(({ data }) => data.location.lat) },
      { name: 'lng', type: 'DOUBLE' as const, data: updates.map(({ data }) => data.location.lng) },
    ];
    return new Uint8Array(parquetWriteBuffer({ columnData }));
  },
};

/** The base lake's positions as CSV and as Parquet, against its own events. All three must give the same truth. */
export function formats({ vehicles, hours, runs }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const lake = await makeLake({ vehicles, hours }, defer);
    const [csv, parquet] = [await convert(lake, 'csv', defer), await convert(lake, 'parquet', defer)];
    await sleep(FILE_AGE_MS);
    const config = join(tempFolder('mapping'), 'fleetmeter.json');
    const fields = { vehicle: 'vehicle', time: 'time', lat: 'lat', lng: 'lng' };
    const files = Object.keys(WRITERS).map((format) => ({ match: `**/*.${format}`, holds: 'positions', fields }));
    await writeFile(config, JSON.stringify({ organization: lake.truth.options.organization, files }));

    const store = await startStore('mysql', defer);
    const mapped =
      (one: BenchLake) =>
      (label: string): Promise<FleetmeterRun> =>
        runChecked(label, store, one, { args: ['--config', config] });
    const sets = await takeTurns(runs, {
      events: (label) => runChecked(label, store, lake),
      CSV: mapped(csv),
      Parquet: mapped(parquet),
    });
    const targets = sets.slice(1).map(([name, done]): Target => ({
      measure: `${name}: fixes loaded a second, against events`,
      value: ratioOf(sets[0]![1], done, 'loadS'),
      bound: ['at least', 1],
    }));
    const mapping = readMappingFile(config);
    const readings = await takeTurns(runs, {
      events: () => timeReading(lake, NO_MAPPING),
      CSV: () => timeReading(csv, mapping),
      Parquet: () => timeReading(parquet, mapping),
    });
    for (const [name, done] of readings.slice(1)) {
      targets.push({ measure: `${name}: the same for reading alone`, value: ratioOf(readings[0]![1], done, 'wallS') });
    }
    printBlocks(`${describeLake(lake)} Server: ${store.name}.`, formatRuns('form', sets), formatTargets(targets));
  });
}

/** From the disk to records, which is all that the form changes: the database gets the same rows from each. */
async function timeReading({ folder, truth }: BenchLake, mapping: Mapping): Promise<{ wallS: number }> {
  const lake = await openLake(folder);
  const paths = (await readdir(folder, { recursive: true })).filter((path) => /\.(txt|csv|parquet)$/.test(path));
  const startMs = performance.now();
  let records = 0;
  for (const path of paths) {
    const { size: bytes } = await stat(join(folder, path));
    const source = { path, bytes, read: () => lake.read(path), openRanges: lake.openRanges?.bind(lake, path) };
    for await (const batch of readLakeFile(source, mapping).batches) records += batch.records;
  }
  if (records !== truth.events) throw new Error(`Read ${records} records from ${folder}, which has ${truth.events}.`);
  return { wallS: (performance.now() - startMs) / 1000 };
}

/** Still a file a minute. The few other events, such as breaks and periods, stay events, in a file for each hour. */
async function convert(lake: BenchLake, format: keyof typeof WRITERS, defer: Defer): Promise<BenchLake> {
  tell(`Writing the lake as ${format}...`);
  const folder = tempFolder(format);
  defer(() => rm(folder, { recursive: true }));
  const written = new Set<string>();
  for (const source of await listLake(lake)) {
    const path = join(folder, relative(lake.folder, source)).replace(/txt$/, format);
    await mkdir(dirname(path), { recursive: true });
    const events = (await readFile(source, 'utf8'))
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line) as Update);
    const updates = events.filter(({ event }) => event === 'update');
    const others = events.filter(({ event }) => event !== 'update').map((event) => `${JSON.stringify(event)}\n`);
    if (updates.length > 0) {
      written.add(path);
      await writeFile(path, await WRITERS[format](updates));
    }
    if (others.length > 0) {
      const hourFile = join(path, '..', '..', 'events.txt');
      written.add(hourFile);
      await appendFile(hourFile, others.join(''));
    }
  }
  return { folder, truth: { ...lake.truth, files: written.size } };
}
