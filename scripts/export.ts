import { Argument, Option, type Command } from 'commander';
import { codeOf, UsageError } from '../activities/errors';
import { readPeriods } from '../activities/warehouse/queries';
import { staleWarnings } from '../activities/status';
import { readStaleness } from '../activities/warehouse/status';
import { describePruned } from './cli/describe-pruned';
import { plural } from './cli/format';
import { describeWarning, wrap } from './cli/format-table';
import { lookUpIds } from './cli/look-up-ids';
import { addFilterOptions, filterOf, unitsOption, type FilterFlags } from './cli/options';
import { printable, tell } from './cli/terminal';
import type { Units } from './cli/units';
import { withWarehouse } from './cli/with-warehouse';
import { writeWholeFile } from './cli/write-whole-file';
import { TABLES, type Subject } from './export/tables';
import { chooseFormat, FORMATS, whyEmpty, writeExport, type ExportJob, type Format } from './export/write-export';

interface Flags extends FilterFlags {
  format?: Format;
  out?: string;
  vehicle?: string;
  includeBreaks?: boolean;
  units: Units;
}

const FORMAT_HELP = "if not given: the file's extension, else csv, or geojson for tracks";

export function define(command: Command): void {
  command
    .addArgument(new Argument('<what>', 'what to export').choices(Object.keys(TABLES)))
    .addOption(new Option('--format <format>', FORMAT_HELP).choices(FORMATS))
    .option('--out <file>', 'the file to write (default: standard output)');
  addFilterOptions(command)
    .option('--vehicle <id>', 'only this vehicle, for vehicles, labels and tracks')
    .option('--include-breaks', 'for tracks: also the positions inside breaks, which are private')
    .addOption(unitsOption('the unit of the added columns of an Excel file, or if given, of a CSV file'))
    .action(runExport);
}

async function runExport(subject: Subject, flags: Flags, command: Command): Promise<void> {
  const { out, vehicle: vehicleId, includeBreaks = false } = flags;
  const filter = filterOf(flags);
  const format = chooseFormat(subject, flags);
  refuseIdleFlags(subject, flags);
  const units = unitsOf(format, flags, command.getOptionValueSource('units') === 'cli');
  await withWarehouse(flags, async ({ session }) => {
    if (subject !== 'rejects') {
      for (const warning of staleWarnings(await readStaleness(session, filter))) tell(describeWarning(warning));
    }
    await lookUpIds(session, { ...filter, vehicleId });
    const periods = subject === 'rejects' ? [] : await readPeriods(session, filter);
    const pruned = periods.filter((period) => period.vehicles > 0 && period.prunedAt !== null);
    if (subject === 'tracks' && pruned.length > 0) tell(wrap(`warning: ${describePruned(pruned)}`));
    await deliver({ subject, format, units, selection: { session, filter, periods, vehicleId, includeBreaks } }, out);
  });
}

/** Programs read CSV too, so a variable that is set for people's sake does not change its columns. */
function unitsOf(format: Format, { units }: Flags, isTyped: boolean): Units | undefined {
  if (format === 'xlsx' || (format === 'csv' && isTyped)) return units;
  if (isTyped) tell(`warning: --units does not apply to ${format}, whose distances are in metres.`);
  return undefined;
}

async function deliver(job: ExportJob, out: string | undefined): Promise<void> {
  let count = 0;
  try {
    if (out === undefined || out === '-') count = await writeExport(job, process.stdout);
    else {
      await writeWholeFile(out, async (stream) => void (count = await writeExport(job, stream)));
      tell(
        `Wrote ${plural(count, job.format === 'geojson' ? 'feature' : 'row')} to ${printable(out)} as ${job.format}.`,
      );
    }
  } catch (error) {
    // The reader has seen enough, as `head` does.
    if (codeOf(error) === 'EPIPE') return;
    throw error;
  }
  if (count === 0) tell(wrap(`The export is empty. ${await whyEmpty(job)}`));
}

/** A filter that was quietly ignored would pass off all rows as the chosen ones. */
function refuseIdleFlags(subject: Subject, flags: Flags): void {
  const id = (['organization', 'period', 'vehicle', 'month', 'date', 'name'] as const).find(
    (name) => flags[name] !== undefined,
  );
  if (subject === 'rejects' && id) {
    throw new UsageError(
      `--${id} does not apply to rejects: a record that was not understood has no ${id}. ` +
        '--from and --to choose the hours of their files.',
    );
  }
  if (subject === 'periods' && flags.vehicle !== undefined) {
    throw new UsageError('--vehicle does not apply to periods. Export vehicles instead.');
  }
  if (subject !== 'tracks' && flags.includeBreaks) throw new UsageError('--include-breaks applies only to tracks.');
}
