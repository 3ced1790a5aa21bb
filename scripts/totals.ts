import { extname } from 'node:path';
import type { Writable } from 'node:stream';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { codeOf, UsageError } from '../activities/errors';
import { readStatement } from '../activities/library';
import { parseIsoTime } from '../activities/reading';
import { DIMENSIONS, parseDimensions, type Dimension } from '../activities/statements';
import { plural } from './cli/format';
import { describeWarning, wrap } from './cli/format-table';
import { lookUpIds } from './cli/look-up-ids';
import { addFilterOptions, filterOf, unitsOption, type FilterFlags } from './cli/options';
import { printable, tell } from './cli/terminal';
import type { Units } from './cli/units';
import { withWarehouse } from './cli/with-warehouse';
import { writeWholeFile } from './cli/write-whole-file';
import { withUnits } from './export/tables';
import { toCsv, toJson } from './export/to-text';
import { whyNoPeriods, writeChunks } from './export/write-export';
import { describePage } from './totals/describe-page';
import { pageOf, type Page } from './totals/page';
import { tableOfTotals } from './totals/table';

const FORMATS = ['text', 'csv', 'json', 'xlsx'] as const;
type Format = (typeof FORMATS)[number];

interface Flags extends FilterFlags {
  by?: Dimension[];
  since?: Date;
  format?: Format;
  out?: string;
  units: Units;
}

export function define(command: Command): void {
  command
    .option(
      '--by <list>',
      `a row for each of these, as in vehicle,date: ${Object.keys(DIMENSIONS).join(', ')}`,
      parseBy,
    )
    .option('--since <time>', 'add what each row has gained since then, as in 2024-04-01T09:00Z', parseSince)
    .addOption(new Option('--format <format>', "if not given: the file's extension, else text").choices(FORMATS))
    .option('--out <file>', 'the file to write (default: standard output)');
  addFilterOptions(command)
    .addOption(unitsOption('the unit of a table or a workbook, or if given, of added columns in a CSV file'))
    .action(totals);
}

function parseBy(text: string, earlier: Dimension[] = []): Dimension[] {
  return parseDimensions([...earlier, ...text.split(',').map((name) => name.trim().toLowerCase())], '--by');
}

function parseSince(text: string): Date {
  const timeMs = parseIsoTime(text.trim())?.timeMs ?? NaN;
  if (timeMs >= 0) return new Date(timeMs);
  throw new InvalidArgumentError(
    'Give a day or a time, as in 2024-04-01 or 2024-04-01T09:00+02:00. No zone means UTC.',
  );
}

async function totals(flags: Flags, command: Command): Promise<void> {
  const { by = [], since, units } = flags;
  const out = flags.out === '-' ? undefined : flags.out;
  const filter = filterOf(flags);
  const format = chooseFormat(flags);
  const terminal = out === undefined && process.stdout.isTTY === true;
  if (format === 'xlsx' && terminal) throw new UsageError('An Excel file is not text. Add --out totals.xlsx.');
  const hasUnits = command.getOptionValueSource('units') === 'cli';
  if (hasUnits && format === 'json') tell('warning: --units does not apply to json, whose distances are in metres.');

  const { statement, page } = await withWarehouse(flags, async ({ session, demo }) => {
    const asOf = new Date();
    const statement = await readStatement(session, { ...filter, by, since });
    const { rows, periods } = statement;
    // A period that has gone is no longer known, but its loss is.
    if (rows.length === 0) await lookUpIds(session, filter);
    const why = periods.length > 0 ? 'No vehicle is in the periods chosen.' : null;
    const emptiness =
      rows.length > 0 ? null : `There is nothing to add up. ${why ?? (await whyNoPeriods(session, filter))}`;
    const page = (): Page => pageOf(statement, { filter, by, since, units, asOf, demo, emptiness });
    if (emptiness && (format !== 'text' || out !== undefined)) tell(wrap(emptiness));
    return { statement, page };
  });

  const table = tableOfTotals(statement.rows, by, since !== undefined);
  const encoders = {
    text: () => [describePage(page(), { withWarnings: out !== undefined })],
    csv: () => toCsv(hasUnits ? withUnits(table, units) : table, { terminal }),
    json: () => toJson(table),
    // exceljs takes longer to load than most statements take to add up.
    xlsx: async () => (await import('./totals/to-workbook')).toWorkbook(page()),
  };
  const write = async (output: Writable): Promise<void> => writeChunks(await encoders[format](), output);
  try {
    await (out === undefined ? write(process.stdout) : writeWholeFile(out, write));
  } catch (error) {
    // The reader has seen enough, as `head` does.
    if (codeOf(error) !== 'EPIPE') throw error;
  }
  // Last, so that they are still on the screen after a long table.
  for (const warning of statement.warnings) tell(describeWarning(warning));
  if (out !== undefined) tell(`Wrote ${plural(statement.rows.length, 'row')} to ${printable(out)} as ${format}.`);
}

function chooseFormat({ format, out = '' }: Flags): Format {
  const extension = extname(out).slice(1).toLowerCase();
  if (format === undefined && extension === 'xls') {
    throw new UsageError('The old .xls format cannot be written. End the name in .xlsx.');
  }
  return format ?? FORMATS.find((name) => name === extension) ?? 'text';
}
