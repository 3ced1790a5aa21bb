import { join } from 'node:path';
import type { Counts } from '../../activities/warehouse/counts';
import { tell } from '../../scripts/cli/terminal';
import { checkWarehouse } from './check-warehouse';
import type { BenchLake } from './make-lake';
import type { Store } from './start-store';
import { timeProgram, type Timing } from './time-program';

const COMMAND = join(__dirname, '..', '..', 'dist', 'scripts', 'fleetmeter.js');

export interface RunFlags {
  /** By default, the lake's first hour. */
  from?: string;
  to?: string;
  /** Without one, the command starts its own server. */
  temporalAddress?: string;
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

/** Times the compiled `start-workflow`, with none of the user's own settings for it. */
export async function runFleetmeter(
  label: string,
  databaseUrl: string,
  lake: BenchLake,
  { from = lake.truth.options.start, to, temporalAddress }: RunFlags = {},
): Promise<FleetmeterRun> {
  tell(`${label}...`);
  const inherited = Object.entries(process.env).filter(([name]) => !/^(TEMPORAL|FLEETMETER)_/i.test(name));
  const flags = ['--json', '--source', lake.folder, '--from', from, ...(to ? ['--to', to] : [])];
  const { output, wallS, peaksMb } = await timeProgram([process.execPath, COMMAND, 'start-workflow', ...flags], {
    ...Object.fromEntries(inherited),
    DATABASE_URL: databaseUrl,
    TEMPORAL_ADDRESS: temporalAddress,
  });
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
