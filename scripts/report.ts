import { InvalidArgumentError, type Command } from 'commander';
import { NothingLoadedError } from '../activities/warehouse/migrate';
import { addFilterOptions, filterOf, type FilterFlags } from './cli/filter-options';
import { plural } from './cli/format';
import { printable, tell } from './cli/terminal';
import { withWarehouse } from './cli/with-warehouse';
import { writeWholeFile } from './cli/write-whole-file';
import { renderDocument } from './report/document/render-document';
import { omissionsOf } from './report/omissions';
import { readReport } from './report/read-report';
import { emptyReport, type Report, type ReportOptions } from './report/report';

interface Flags extends FilterFlags {
  out: string;
  includeBreaks?: boolean;
  timezone: string;
}

export function define(command: Command): void {
  addFilterOptions(command)
    .option('--out <file>', 'the HTML file to write', 'report.html')
    .option('--include-breaks', 'also draw where vehicles went on their breaks, which is private')
    .option('--timezone <zone>', 'the zone in which times are shown, as in Europe/Berlin', zoneOfBrowsers, 'UTC')
    .action(report);
}

async function report(flags: Flags): Promise<void> {
  const options = { filter: filterOf(flags), includeBreaks: flags.includeBreaks ?? false, timeZone: flags.timezone };
  let summary = '';
  // The file is opened first, so that a wrong path fails before a long read.
  await writeWholeFile(flags.out, async (stream) => {
    const content = await read(flags, options);
    const page = renderDocument(content);
    await new Promise((resolve) => stream.write(page, resolve));
    const size = `${(Buffer.byteLength(page) / 1e6).toFixed(1)} MB`;
    const wrote = `Wrote ${printable(flags.out)}: ${plural(content.periods.length, 'period')}, ${size}.`;
    summary = [...Object.values(omissionsOf(content)).flat(), wrote].join('\n');
  });
  if (options.includeBreaks) tell('warning: the report shows where vehicles went on breaks. Take care who gets it.');
  tell(summary);
}

async function read(flags: Flags, options: ReportOptions): Promise<Report> {
  try {
    const content = await withWarehouse(flags, (reading) => readReport(reading, options));
    if (content.periods.length === 0) tell('warning: there is no period to report on, and the report says so.');
    return content;
  } catch (error) {
    if (!(error instanceof NothingLoadedError)) throw error;
    tell(`warning: ${error.message}`);
    return emptyReport(options);
  }
}

/** Newer versions of Node take an offset such as +02:00 for a zone too, but the reader's browser may not. */
function zoneOfBrowsers(zone: string): string {
  try {
    const known = new Intl.DateTimeFormat('en', { timeZone: zone }).resolvedOptions().timeZone;
    if (/^[a-z]/i.test(zone)) return known.toLowerCase() === zone.toLowerCase() ? known : zone;
  } catch {
    // Refused below.
  }
  throw new InvalidArgumentError('Give a name from the tz database, as in Europe/Berlin.');
}
