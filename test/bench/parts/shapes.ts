import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatDay } from '../../../activities/time';
import { withCleanup, type Defer } from '../../../scripts/cli/cleanup';
import { formatCount } from '../../../scripts/cli/format';
import { tell } from '../../../scripts/cli/terminal';
import { tempFolder } from '../../support/servers/temp-folder';
import { using } from '../../support/warehouses';
import type { BenchOptions } from '../bench-options';
import { formatRuns, formatTargets, largestProcess, printBlocks, ratioOf, type Target } from '../figures';
import { FILE_AGE_MS } from '../make-lake';
import { runFleetmeter, takeTurns, type FleetmeterRun } from '../run-fleetmeter';
import { startStore, type Store } from '../start-store';

const START_MS = Date.UTC(2019, 5, 1);
const SPEED_MPS = 10;
const RADIUS_M = 20_000;
/** The metres in a degree north, and in one east, at the equator. */
const DEGREE_M = [110_574, 111_319];

/** Vehicles that drive in a circle all the time, and periods that share that time out. */
interface Shape {
  vehicles: number;
  days: number;
  fixSeconds: number;
  /** For each vehicle in a roster, and else for all. */
  periods: number;
  isRoster?: boolean;
  isCutToTheMinute?: boolean;
}

/** One vehicle at a fix a second in one period, of so many days and of a tenth of them. */
export function longPeriod({ days, ...options }: BenchOptions): Promise<void> {
  const shapes = [Math.ceil(days / 10), 10 * Math.ceil(days / 10)].map((count) => [
    `${count} days`,
    { vehicles: 1, days: count, fixSeconds: 1, periods: 1 },
  ]);
  return compareShapes(options, Object.fromEntries(shapes), ([short, long]) => [
    { measure: 'memory for ten times the period', value: memoryRatio(long, short), bound: ['at most', 1.5] },
    { measure: 'time for the same', value: ratioOf(long, short, 'wallS'), bound: ['at most', 11] },
  ]);
}

/** The same rows with their seconds, and with times cut to the minute. */
export function rivals({ days, ...options }: BenchOptions): Promise<void> {
  const shape = { vehicles: 1, days: Math.ceil((7 * days) / 6), fixSeconds: 1, periods: 1 };
  const shapes = { 'with seconds': shape, 'cut to the minute': { ...shape, isCutToTheMinute: true } };
  return compareShapes(options, shapes, ([whole, cut]) => [
    { measure: 'memory with times cut to the minute', value: memoryRatio(cut, whole), bound: ['at most', 1.5] },
    { measure: 'time for the same', value: ratioOf(cut, whole, 'wallS') },
  ]);
}

/** The same fixes in a period a day, in a roster with a period for each vehicle and day, and in many periods of a few vehicles. */
export function smallPeriods({ days, vehicles, ...options }: BenchOptions): Promise<void> {
  const [fleet, few] = [
    { vehicles, days, fixSeconds: 240, periods: days },
    { vehicles: Math.ceil(vehicles / 20), days, fixSeconds: 12, periods: days },
  ];
  const many = formatCount(days * vehicles);
  const shapes = {
    [`${days} periods of the fleet`]: fleet,
    [`${many} of a roster`]: { ...fleet, isRoster: true },
    [`${days} periods of ${few.vehicles} vehicles`]: few,
    [`${many} of those`]: { ...few, periods: days * vehicles },
  };
  return compareShapes(options, shapes, ([daily, roster, fewDaily, short]) =>
    (
      [
        ['a roster', roster, daily],
        ['short periods', short, fewDaily],
      ] as const
    ).flatMap(([what, runs, base]): Target[] => [
      { measure: `time for ${what}`, value: ratioOf(runs, base, 'wallS'), bound: ['at most', 3] },
      { measure: `aggregation for ${what}`, value: ratioOf(runs, base, 'aggregateS'), bound: ['at most', 3] },
    ]),
  );
}

function memoryRatio(runs: FleetmeterRun[], base: FleetmeterRun[]): number {
  return largestProcess(runs).peakMb / largestProcess(base).peakMb;
}

function compareShapes(
  { longRuns, skip }: Pick<BenchOptions, 'longRuns' | 'skip'>,
  shapes: Record<string, Shape>,
  targetsOf: (runs: FleetmeterRun[][]) => Target[],
): Promise<void> {
  return withCleanup(async (defer) => {
    const folders = new Map<Shape, string>();
    for (const shape of Object.values(shapes)) folders.set(shape, await writeShape(shape, defer));
    await sleep(FILE_AGE_MS);
    for (const engine of (['mysql', 'sqlite'] as const).filter((name) => !skip.includes(name))) {
      await withCleanup(async (deferForEngine) => {
        const store = await startStore(engine, deferForEngine);
        const ways = Object.entries(shapes).map(([name, shape]) => [
          name,
          (label: string) => runShape(label, store, shape, folders.get(shape)!),
        ]);
        const sets = await takeTurns<FleetmeterRun>(longRuns, Object.fromEntries(ways));
        const targets = targetsOf(sets.map(([, runs]) => runs));
        printBlocks(`Server: ${store.name}.`, formatRuns('lake', sets), formatTargets(targets));
      });
    }
  });
}

function runShape(label: string, store: Store, shape: Shape, folder: string): Promise<FleetmeterRun> {
  return store.withDatabase(async (url) => {
    const args = ['--config', join(folder, 'fleetmeter.json')];
    const run = await runFleetmeter(label, url, { folder: join(folder, 'lake') }, { from: formatDay(START_MS), args });
    const [found] = await using(url, ({ db }) =>
      db('vehicle_period_distances').count({ count: '*' }).sum({ metres: 'distance_m' }),
    );
    const [rows, metres] = [shape.vehicles * shape.periods, shape.vehicles * shape.days * 86_400 * SPEED_MPS];
    if (Number(found.count) === rows && Math.abs(Number(found.metres) / metres - 1) < 0.01) return run;
    throw new Error(`The answer is wrong: ${found.metres} m in ${found.count} rows, of ${metres} m in ${rows}.`);
  });
}

async function writeShape(shape: Shape, defer: Defer): Promise<string> {
  const { vehicles, days, fixSeconds, periods, isRoster, isCutToTheMinute } = shape;
  tell(`Writing ${formatCount((vehicles * days * 86_400) / fixSeconds)} fixes...`);
  const folder = tempFolder('lake');
  defer(() => rm(folder, { recursive: true }));
  const timeOf = (seconds: number): string => new Date(START_MS + 1000 * seconds).toISOString();
  const write = async (day: number, name: string, lines: string[]): Promise<void> => {
    const own = join(
      folder,
      'lake',
      timeOf(day * 86_400)
        .slice(0, 10)
        .replaceAll('-', '/'),
      '00',
    );
    await mkdir(own, { recursive: true });
    await writeFile(join(own, name), `${lines.join('\n')}\n`);
  };
  for (let day = 0; day < days; day++) {
    const lines = ['vehicle,time,lat,lng'];
    for (let seconds = day * 86_400; seconds < (day + 1) * 86_400; seconds += fixSeconds) {
      const time = timeOf(isCutToTheMinute ? seconds - (seconds % 60) : seconds);
      for (let vehicle = 0; vehicle < vehicles; vehicle++) {
        const angle = vehicle + (seconds * SPEED_MPS) / RADIUS_M;
        const [lat, lng] = [Math.sin(angle), 2 + Math.cos(angle)].map((part, n) => (part * RADIUS_M) / DEGREE_M[n]);
        lines.push(`v${vehicle},${time},${lat.toFixed(7)},${lng.toFixed(7)}`);
      }
    }
    await write(day, 'positions.csv', lines);
  }
  const lengthS = (days * 86_400) / periods;
  const rows = Array.from({ length: periods * (isRoster ? vehicles : 1) }, (_, n) => {
    const nth = isRoster ? Math.floor(n / vehicles) : n;
    return `p${n},${timeOf(nth * lengthS)},${timeOf((nth + 1) * lengthS)},v${n % vehicles}`;
  });
  await write(0, 'periods.csv', ['id,start,finish,vehicle', ...rows]);
  const files = [
    { match: '**/periods.csv', holds: 'periods', ...(isRoster && { fields: { vehicle: 'vehicle' } }) },
    { match: '**/positions.csv', holds: 'positions' },
  ];
  await writeFile(join(folder, 'fleetmeter.json'), JSON.stringify({ files }));
  return folder;
}
