import { DAY_MS, hourOf, hourStartMs } from '../../../activities/time';
import { withCleanup } from '../../../scripts/cli/cleanup';
import { plural } from '../../../scripts/cli/format';
import { print, tell } from '../../../scripts/cli/terminal';
import { tempFolder } from '../../support/servers/temp-folder';
import type { BenchOptions } from '../bench-options';
import { checkWarehouse } from '../check-warehouse';
import { formatRuns, formatSeconds, formatTargets, largestProcess, medianOf, ratioOf, type Target } from '../figures';
import { describeLake, makeLake, type BenchLake } from '../make-lake';
import { prepareLimit } from '../peers/peers';
import { runChecked, runFleetmeter, type FleetmeterRun } from '../run-fleetmeter';
import { startStore, type Store } from '../start-store';
import type { Timing } from '../time-program';

/** Ten times the hours, and apart from that ten times the fleet, against the base lake. The fleet also against LOAD DATA. */
export function tenfold({ vehicles, hours, longRuns, skip }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const lakes = [
      { name: 'base', lake: await makeLake({ vehicles, hours }, defer) },
      { name: 'ten times the hours', lake: await makeLake({ vehicles, hours: hours * 10 }, defer) },
      { name: 'ten times the fleet', lake: await makeLake({ vehicles: vehicles * 10, hours }, defer) },
    ].map((entry) => ({ ...entry, runs: [] as FleetmeterRun[] }));
    const fleet = lakes[2]!;
    const importFolder = tempFolder('import');
    const limit = skip.includes('limit') ? undefined : await prepareLimit(fleet.lake, importFolder);
    const limitRuns: Timing[] = [];
    const store = await startStore('mysql', defer, [`--secure-file-priv=${importFolder}`]);
    for (let round = 1; round <= longRuns; round++) {
      for (const { name, lake, runs } of lakes) runs.push(await runChecked(`${name}, run ${round}`, store, lake));
      if (!limit) continue;
      tell(`${limit.name}, run ${round}...`);
      limitRuns.push(await store.withDatabase((url) => limit.run(url)));
    }

    const base = lakes[0]!;
    const targets = lakes.slice(1).flatMap(({ name, runs }): Target[] => {
      const memory = largestProcess(runs).peakMb / largestProcess(base.runs).peakMb;
      const time = (key: 'wallS' | 'workS'): number => medianOf(runs, key) / medianOf(base.runs, key);
      return [
        { measure: `${name}: time`, value: time('wallS'), bound: ['at most', 11] },
        { measure: `${name}: time, start-up aside`, value: time('workS') },
        { measure: `${name}: memory`, value: memory, bound: ['at most', 1.5] },
      ];
    });
    if (limit) {
      const measure = `${fleet.name}: rate against ${limit.name}, which took ${formatSeconds(limitRuns)} s`;
      targets.push({ measure, value: ratioOf(limitRuns, fleet.runs, 'wallS') });
    }
    const sets = lakes.map(({ name, runs }): [string, FleetmeterRun[]] => [name, runs]);
    print(`\n${describeLake(base.lake)} Server: ${store.name}.`);
    print(`\n${formatRuns('lake', sets)}\n\n${formatTargets(targets)}`);
  });
}

/** A new day in a full warehouse against the same day in an empty one. Each run takes the next day of the lake. */
export function newDay({ dayVehicles, days, runs }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const lake = await makeLake({ vehicles: dayVehicles, hours: (days + runs) * 24 }, defer);
    const dayAt = (index: number): string =>
      hourOf(hourStartMs(lake.truth.options.start) + index * DAY_MS).slice(0, 10);
    const store = await startStore('mysql', defer);
    const inFull: FleetmeterRun[] = [];
    const inEmpty: FleetmeterRun[] = [];
    const filling = await store.withDatabase(async (url) => {
      const first = await runFleetmeter(`The first ${plural(days, 'day')}`, url, lake, { to: dayAt(days - 1) });
      for (let index = days; index < days + runs; index++) {
        const day = dayAt(index);
        await store.settle();
        const added = await runFleetmeter(`${day}, in the full warehouse`, url, lake, { from: day, to: day });
        inFull.push(added);
        inEmpty.push(await runDayAlone(store, lake, day, added));
      }
      await checkWarehouse(url, [first, ...inFull], lake.truth);
      return first;
    });

    const ratio = (key: 'wallS' | 'workS'): number => medianOf(inFull, key) / medianOf(inEmpty, key);
    const measure = `a new day after ${days} against none`;
    const blocks = [
      `${describeLake(lake)} Server: ${store.name}.`,
      formatRuns('run', [
        [`the first ${plural(days, 'day')}`, [filling]],
        ['one more day', inFull],
        ['the same day, in an empty warehouse', inEmpty],
      ]),
      formatTargets([
        { measure, value: ratio('wallS'), bound: ['at most', 1.3] },
        { measure: `${measure}, start-up aside`, value: ratio('workS'), bound: ['at most', 1.3] },
      ]),
    ];
    print(`\n${blocks.join('\n\n')}`);
  });
}

/** The truth has no counts for one day, so they come from `added`, whose own are checked as part of the whole lake. */
function runDayAlone(store: Store, lake: BenchLake, day: string, added: FleetmeterRun): Promise<FleetmeterRun> {
  const periods = lake.truth.periods.filter(({ start }) => start.startsWith(day));
  const truth = { ...lake.truth, files: added.files.loaded, events: added.events.read, periods };
  // A break over midnight makes the first and last period depend on the days beside this one.
  const edgeIds = [periods[0]!.periodId, periods.at(-1)!.periodId];
  return store.withDatabase(async (url) => {
    const run = await runFleetmeter(`${day}, in an empty warehouse`, url, lake, { from: day, to: day });
    await checkWarehouse(url, [run], truth, edgeIds);
    return run;
  });
}
