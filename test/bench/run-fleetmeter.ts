import { join } from 'node:path';
import type { Counts } from '../../activities/warehouse/counts';
import { tell } from '../../scripts/cli/terminal';
import { checkWarehouse } from './check-warehouse';
import type { BenchLake } from './make-lake';
import type { Store } from './start-store';
import { timeProgram, type Timing } from './time-program';

export const COMMAND = join(__dirname, '..', '..', 'dist', 'scripts', 'fleetmeter.js');

export interface RunFlags {
  /** By default, the lake's first hour. */
  from?: string;
  to?: string;
  /** Without one, the command starts its own server. */
  temporalAddress?: string;
  /** Further flags and variables. */
  args?: string[];
  env?: NodeJS.ProcessEnv;
  /** Another build than this one. */
  bin?: string[];
  /** The exit status that is expected. */
  status?: number;
}

export interface FleetmeterRun extends Timing, Counts {
  workflowId: string;
  loadS: number;
  aggregateS: number;
  /** Load and aggregation together. */
  workS: number;
  /** The rest of the wall time, which includes printing the answer and exiting. */
  startUpS: number;
}

interface Printed extends Counts {
  workflow_id: string;
  seconds: { load: number; aggregate: number };
}

/** This process's variables, without the user's own settings for Fleetmeter. */
export function benchEnv(databaseUrl: string, more: NodeJS.ProcessEnv = {}): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(TEMPORAL|FLEETMETER)_/i.test(name));
  return { ...Object.fromEntries(inherited), DATABASE_URL: databaseUrl, ...more };
}

/** Times the compiled `start-workflow`. A lake that was not simulated has no truth, and needs `from`. */
export async function runFleetmeter(
  label: string,
  databaseUrl: string,
  lake: Pick<BenchLake, 'folder'> & Partial<BenchLake>,
  { from = lake.truth!.options.start, to, temporalAddress, args = [], env, bin, status }: RunFlags = {},
): Promise<FleetmeterRun> {
  tell(`${label}...`);
  const flags = ['--json', '--source', lake.folder, '--from', from, ...(to ? ['--to', to] : []), ...args];
  const { output, wallS, peaksMb } = await timeProgram(
    [...(bin ?? [process.execPath, COMMAND]), 'start-workflow', ...flags],
    benchEnv(databaseUrl, { ...env, TEMPORAL_ADDRESS: temporalAddress }),
    status,
  );
  tell(`  ${wallS.toFixed(2)} s`);
  const { workflow_id: workflowId, files, events, seconds } = JSON.parse(output) as Printed;
  const workS = seconds.load + seconds.aggregate;
  const split = { loadS: seconds.load, aggregateS: seconds.aggregate, workS, startUpS: wallS - workS };
  return { workflowId, files, events, wallS, peaksMb, ...split };
}

/** Loads a whole lake into an empty database, and checks the answer. */
export function runChecked(label: string, store: Store, lake: BenchLake, flags?: RunFlags): Promise<FleetmeterRun> {
  return store.withDatabase(async (url) => {
    const run = await runFleetmeter(label, url, lake, flags);
    await checkWarehouse(url, [run], lake.truth);
    return run;
  });
}

/** Runs each of the named ways so many times. They take turns, so that a slow spell of the machine falls on all. */
export async function takeTurns<Run>(
  rounds: number,
  ways: Record<string, (label: string) => Promise<Run>>,
): Promise<Array<[name: string, runs: Run[]]>> {
  const sets = Object.keys(ways).map((name): [string, Run[]] => [name, []]);
  for (let round = 1; round <= rounds; round++) {
    for (const [name, runs] of sets) runs.push(await ways[name]!(`${name}, run ${round}`));
  }
  return sets;
}
