import { execFileSync } from 'node:child_process';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { NO_MAPPING } from '../../../activities/mapping';
import { readFile as readLakeFile } from '../../../activities/reading';
import { withCleanup, type Defer } from '../../../scripts/cli/cleanup';
import { tell } from '../../../scripts/cli/terminal';
import { findProgram } from '../../../worker/programs';
import { fileOf } from '../../activities/reading/read-all';
import { tempFolder } from '../../support/servers/temp-folder';
import type { BenchOptions } from '../bench-options';
import { formatRuns, formatTargets, largestProcess, medianOf, printBlocks, ratioOf, type Target } from '../figures';
import { listLake, makeLake } from '../make-lake';
import { runFleetmeter, takeTurns, type FleetmeterRun } from '../run-fleetmeter';
import { startStore } from '../start-store';

const PAGE_VALUES = 16_000_000;
const SECONDS_TO_REFUSE: Target['bound'] = ['at most', 10];

/** Small files that stand for very much: each must be read in little memory, or be refused soon. */
export function hardFiles(options: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const store = await startStore('sqlite', defer);
    const run = async (name: string, content: Uint8Array | string, events: number | null) => {
      const folder = await lakeOf(name, content, defer);
      return (label: string): Promise<FleetmeterRun> =>
        store.withDatabase(async (url) => {
          const flags = { from: '2019-06-01', args: ['--config', `${folder}.json`], status: events === null ? 1 : 0 };
          const done = await runFleetmeter(label, url, { folder }, flags);
          if (events === null ? done.files.failed === 1 : done.events.read === events) return done;
          throw new Error(`The answer is wrong for ${name}: ${JSON.stringify([done.files, done.events])}.`);
        });
    };
    const blanks = gzipSync(Buffer.alloc(2 ** 26, ' '));
    const junk = Array.from({ length: 3_000_000 }, (_, n) => `row ${n} is no event\n`).join('');
    const sets = await takeTurns(options.longRuns, {
      'a Parquet page of 16 million values': await run('page.parquet', await onePage(), PAGE_VALUES),
      'a gzip of 5 GiB of blanks': await run('blanks.gz', Buffer.concat(Array(80).fill(blanks)), null),
      '3 million junk rows': await run('junk.txt', junk, null),
    });
    const [page, bomb, rejected] = sets.map(([, runs]) => runs);
    printBlocks(
      formatRuns('file', sets),
      formatTargets([
        { measure: 'peak MB for the Parquet page', value: largestProcess(page).peakMb, bound: ['at most', 700] },
        { measure: 'seconds to refuse the blanks', value: medianOf(bomb, 'loadS'), bound: SECONDS_TO_REFUSE },
        { measure: 'seconds to refuse the junk', value: medianOf(rejected, 'loadS'), bound: SECONDS_TO_REFUSE },
        {
          measure: 'CPU to read zstd --long, against zstd',
          value: await zstdRatio(options, defer),
          bound: ['at most', 1.5],
        },
      ]),
    );
  });
}

async function lakeOf(name: string, content: Uint8Array | string, defer: Defer): Promise<string> {
  const own = tempFolder('lake');
  defer(() => rm(own, { recursive: true }));
  const folder = join(own, 'lake');
  await mkdir(join(folder, '2019/06/01/12'), { recursive: true });
  await writeFile(join(folder, '2019/06/01/12', name), content);
  await writeFile(`${folder}.json`, JSON.stringify({ files: [{ match: '**/*.parquet', holds: 'positions' }] }));
  return folder;
}

/** A few positions over and over, so that each column is one page with a dictionary, and the database has little to do. */
async function onePage(): Promise<Uint8Array> {
  tell('Writing a Parquet file...');
  const { parquetWriteBuffer } = await import('hyparquet-writer');
  const column = <Value>(values: Value[]): Value[] =>
    Array.from({ length: PAGE_VALUES }, (_, n) => values[(n >> 4) % values.length]);
  const columnData = [
    { name: 'vehicle', type: 'STRING' as const, data: column(['a', 'b', 'c']) },
    { name: 'time', type: 'STRING' as const, data: column(['2019-06-01T12:00:00Z', '2019-06-01T12:01:00Z']) },
    { name: 'lat', type: 'DOUBLE' as const, data: column([52.5, 52.501]) },
    { name: 'lng', type: 'DOUBLE' as const, data: column([13.4, 13.401]) },
  ];
  return new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: PAGE_VALUES, pageSize: 2 ** 31 }));
}

/** A third of the base lake as one file, in which no reference is too far, packed in both ways by `zstd` if that is there. */
async function zstdRatio({ vehicles, hours, runs }: BenchOptions, defer: Defer): Promise<number> {
  const zstd = findProgram('zstd');
  if (!zstd) return NaN;
  const lake = await makeLake({ vehicles, hours: Math.ceil(hours / 3) }, defer);
  const input = Buffer.concat(await Promise.all((await listLake(lake)).map((path) => readFile(path))));
  const reader = (...flags: string[]) => {
    const packed = execFileSync(zstd, ['-c', ...flags], { input, maxBuffer: Infinity });
    return async (): Promise<{ cpuS: number }> => {
      const before = process.cpuUsage();
      let records = 0;
      for await (const batch of readLakeFile(fileOf(packed, 'events.zst', 2 ** 20), NO_MAPPING).batches)
        records += batch.records;
      if (records !== lake.truth.events) throw new Error(`Read ${records} records, of ${lake.truth.events}.`);
      const { user, system } = process.cpuUsage(before);
      return { cpuS: (user + system) / 1e6 };
    };
  };
  const [plain, long] = await takeTurns(runs, { zstd: reader(), long: reader('--long') });
  return ratioOf(long[1], plain[1], 'cpuS');
}
