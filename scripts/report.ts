import type { Command } from 'commander';
import { messageOf } from '../activities/errors';
import { NothingLoadedError } from '../activities/warehouse';
import { formatCount, plural } from './cli/format';
import { lookUpIds } from './cli/look-up-ids';
import { addFilterOptions, filterOf, timezoneOption, unitsOption, type FilterFlags } from './cli/options';
import { printable, tell } from './cli/terminal';
import type { Units } from './cli/units';
import { withWarehouse } from './cli/with-warehouse';
import { writeWholeFile } from './cli/write-whole-file';
import { renderDocument } from './report/document/render-document';
import { omissionsOf } from './report/omissions';
import { readReport } from './report/read-report';
import { emptyReport, type Report, type ReportOptions } from './report/report';

interface Flags extends FilterFlags {
  out: string;
  includeBreaks?: boolean;
  timezone?: string;
  units: Units;
}

export function define(command: Command): void {
  addFilterOptions(command)
    .option('--out <file>', 'the HTML file to write', 'report.html')
    .option('--include-breaks', 'also draw where vehicles went on their breaks, which is private')
    .addOption(timezoneOption("a zone to show times in, if not the warehouse's").default(undefined))
    .addOption(unitsOption())
    .action(report);
}

async function report(flags: Flags): Promise<void> {
  const { includeBreaks = false, timezone: timeZone, units } = flags;
  const options = { filter: filterOf(flags), includeBreaks, timeZone, units };
  let summary = '';
  // The file is opened first, so that a wrong path fails before a long read.
  await writeWholeFile(flags.out, async (stream) => {
    const content = await read(flags, options);
    const page = renderDocument(content);
    await new Promise((written) => stream.write(page, written));
    const size = `${formatCount(Math.ceil(Buffer.byteLength(page) / 1000))} kB`;
    const wrote = `Wrote ${printable(flags.out)}: ${plural(content.periods.length, 'period')}, ${size}.`;
    summary = [...Object.values(omissionsOf(content)).flat(), wrote].join('\n');
  });
  if (options.includeBreaks) tell('warning: the report shows where vehicles went on breaks. Take care who gets it.');
  tell(summary);
}

async function read(flags: Flags, options: ReportOptions): Promise<Report> {
  try {
    return await withWarehouse(flags, async (reading) => {
      const content = await readReport(reading, options);
      if (content.periods.length > 0) return content;
      tell('warning: there is no period to report on, and the report says so.');
      // Near matches are for the terminal only: the page may go to someone who must not see other ids.
      await lookUpIds(reading.session, options.filter).catch((error: unknown) => tell(messageOf(error)));
      return content;
    });
  } catch (error) {
    if (!(error instanceof NothingLoadedError)) throw error;
    tell(`warning: ${error.message}`);
    return emptyReport(options);
  }
}
