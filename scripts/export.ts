import { Argument, Option, type Command } from 'commander';
import { codeOf, UsageError } from '../activities/errors';
import { readPeriods } from '../activities/warehouse/queries';
import { readStaleness, staleWarnings } from '../activities/warehouse/status';
import { addFilterOptions, filterOf, type FilterFlags } from './cli/filter-options';
import { plural } from './cli/format';
import { describeWarning, wrap } from './cli/format-table';
import { lookUpIds } from './cli/look-up-ids';
import { printable, tell } from './cli/terminal';
import { withWarehouse } from './cli/with-warehouse';
import { writeWholeFile } from './cli/write-whole-file';
import { TABLES, type Subject } from './export/tables';
import { chooseFormat, FORMATS, whyEmpty, writeExport, type ExportJob, type Format } from './export/write-export';

interface Flags extends FilterFlags {
  format?: Format;
  out?: string;
  vehicle?: string;
  includeBreaks?: boolean;
}

export function define(command: Command): void {
  command
    .addArgument(new Argument('<what>', 'what to export').choices(Object.keys(TABLES)))
    .addOption(
      new Option('--format <format>', "if not given: the file's extension, else csv, or geojson for tracks").choices(
        FORMATS,
      ),
    )
    .option('--out <file>', 'the file to write (default: standard output)');
  addFilterOptions(command)
    .option('--vehicle <id>', 'only this vehicle, for vehicles and tracks')
    .option('--include-breaks', 'for tracks: also the positions inside breaks, which are private')
    .action(runExport);
}

async function runExport(subject: Subject, flags: Flags): Promise<void> {
  const { out, vehicle: vehicleId, includeBreaks = false } = flags;
  const filter = filterOf(flags);
  const format = chooseFormat(subject, flags);
  refuseIdleFlags(subject, flags);
  await withWarehouse(flags, async ({ session }) => {
    if (subject !== 'rejects') {
      for (const warning of staleWarnings(await readStaleness(session, filter))) tell(describeWarning(warning));
    }
    await lookUpIds(session, { ...filter, vehicleId });
    const periods = subject === 'rejects' ? [] : await readPeriods(session, filter);
    await deliver({ subject, format, selection: { session, filter, periods, vehicleId, includeBreaks } }, out);
  });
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
  const id = (['organization', 'period', 'vehicle'] as const).find((name) => flags[name] !== undefined);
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
