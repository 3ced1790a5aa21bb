import type { Command } from 'commander';
import { FleetmeterError } from '../activities/errors';
import { isSourceOf } from '../activities/lake';
import { readNightProblems, readStatus, type Status } from '../activities/status';
import { CURRENT_FORMAT, formatOf, NothingLoadedError, type Session } from '../activities/warehouse';
import { readNewestFixesMs } from '../activities/warehouse/queries';
import { databaseToRead, resolveSettings } from '../worker/settings';
import { formatDuration, parseDurationMs } from './cli/format';
import { lookUpIds } from './cli/look-up-ids';
import { addFilterOptions, filterOf, jsonOption, sourceOption, type FilterFlags } from './cli/options';
import { print, printable, printJson, tell } from './cli/terminal';
import { VERSION } from './cli/version';
import { withWarehouse, type Reading } from './cli/with-warehouse';
import { describeStatus, totalsOf } from './status/describe-status';

interface Flags extends FilterFlags {
  json?: boolean;
  maxAge?: number;
  maxDataAge?: number;
  check?: boolean;
}

interface Found extends Omit<Reading, 'session'> {
  status: Status;
  /** Null where the warehouse was never written to. */
  format: number | null;
  /** Why --max-data-age fails, if it does. */
  dataProblem: string | null;
  /** What to say in place of the status, where the warehouse was never written to. */
  absence?: string;
}

const NOTHING: Status = {
  hours: [],
  ranges: [],
  undated: null,
  periods: 0,
  firstServiceDate: null,
  lastServiceDate: null,
  timezone: 'UTC',
  lastRun: null,
  lastGoodRun: null,
  runs: [],
  nightProblems: ['Nothing has been loaded, and no night has run.'],
  owed: [],
  undatedOwed: false,
  prunedBefore: null,
  withdrawn: { count: 0, files: [] },
  stale: { periods: [], pendingChanges: 0 },
  failed: { count: 0, files: [] },
  rejects: [],
  warnings: [],
};

export function define(command: Command): void {
  addFilterOptions(command.addOption(sourceOption()))
    .addOption(jsonOption())
    .option('--max-age <time>', 'exit 1 if the last good run is older, as in 26h, or there is none', parseDurationMs)
    .option('--max-data-age <time>', 'exit 1 if the newest fix is older, as in 36h, or there is none', parseDurationMs)
    .option(
      '--check',
      'one line for a monitor: exit 1 if the last night failed or is overdue, or failed hours are owed',
    )
    .action((flags: Flags) =>
      flags.check && !flags.json && flags.maxAge === undefined ? checkNights(flags) : showStatus(flags),
    );
}

const HEALTHY = 'The nights are healthy.';
const NO_FIX = 'No fix is loaded.';

/** Reads little but the runs, so that a monitor can ask often. */
async function checkNights(flags: Flags): Promise<void> {
  const problems = await withWarehouse(flags, async ({ session }) => [
    ...(await readNightProblems(session)),
    await readDataProblem(session, flags),
  ]);
  if (problems.some(Boolean)) throw new FleetmeterError(printable(problems.filter(Boolean).join(' ')));
  print(HEALTHY);
}

async function showStatus(flags: Flags): Promise<void> {
  const found = await findStatus(flags);
  const { status, label, lake, demo, format, absence } = found;
  const nowMs = Date.now();
  const goodAt = status.lastGoodRun?.finishedAt;
  const ageMs = goodAt ? Math.max(0, nowMs - goodAt.getTime()) : null;
  const problems = [
    ...(flags.check ? status.nightProblems : []),
    flags.maxAge === undefined ? null : ageProblem(ageMs, flags.maxAge),
    found.dataProblem,
  ];
  const error = problems.filter(Boolean).join(' ') || null;
  if (flags.json) {
    const { hours, ...summary } = status;
    const lastGoodRunAgeSeconds = ageMs === null ? null : Math.floor(ageMs / 1000);
    printJson({
      version: VERSION,
      currentFormat: CURRENT_FORMAT,
      warehouse: label,
      warehouseFormat: format,
      lake,
      demo,
      error,
      lastGoodRunAgeSeconds,
      totals: totalsOf(status),
      ...summary,
      hours,
    });
  } else if (!flags.check) print(absence ?? describeStatus(status, found, nowMs));
  else if (!error) print(HEALTHY);

  const settings = resolveSettings(flags);
  if (!settings.demo && lake !== null && !isSourceOf(settings.source, lake)) {
    tell(`\nwarning: this warehouse holds the lake ${printable(lake)}, not ${printable(settings.source)}.`);
  }
  if (error) throw new FleetmeterError(error);
}

async function findStatus(flags: Flags): Promise<Found> {
  const filter = filterOf(flags);
  try {
    return await withWarehouse(flags, async ({ session, ...place }) => {
      await lookUpIds(session, filter);
      return {
        ...place,
        format: formatOf(session),
        status: await readStatus(session, filter),
        dataProblem: await readDataProblem(session, flags),
      };
    });
  } catch (error) {
    if (!(error instanceof NothingLoadedError)) throw error;
    const dataProblem = flags.maxDataAge === undefined ? null : NO_FIX;
    return {
      label: databaseToRead(flags).label,
      lake: null,
      demo: false,
      format: null,
      status: NOTHING,
      dataProblem,
      absence: error.message,
    };
  }
}

function ageProblem(ageMs: number | null, maxAgeMs: number): string | null {
  if (ageMs === null) return 'There has been no good run.';
  if (ageMs <= maxAgeMs) return null;
  return `The last good run ended ${formatDuration(ageMs)} ago, and --max-age is ${formatDuration(maxAgeMs)}.`;
}

/** Goes by the newest fix of all, or of the organization that is chosen. */
async function readDataProblem(session: Session, flags: Flags): Promise<string | null> {
  if (flags.maxDataAge === undefined) return null;
  const { organizationId } = filterOf(flags);
  const nowMs = Date.now();
  const ageMs = [...(await readNewestFixesMs(session, nowMs))]
    .filter(([id]) => id === (organizationId ?? id))
    .reduce((least, [, timeMs]) => Math.min(least, nowMs - timeMs), Infinity);
  if (ageMs === Infinity) return NO_FIX;
  if (ageMs <= flags.maxDataAge) return null;
  return `The newest fix is ${formatDuration(ageMs)} old, and --max-data-age is ${formatDuration(flags.maxDataAge)}. Check what writes to the lake.`;
}
