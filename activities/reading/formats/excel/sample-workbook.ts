import { SHEET } from '../../../mapping';
import type { ByteReader } from '../../bytes/byte-reader';
import { placesOf } from '../../records/headings';
import type { Sample } from '../format';
import { GUESSED_ROWS, guessTable, holdsFixes, isTelling, isTotal, sampleTable, shapeOf, weightOf } from '../table';
import { textsOf } from './cell';
import { Moment } from './moment';
import { rowsOf, type SheetRow } from './sheet-rows';
import { openWorkbook, type Sheet, type Workbook } from './workbook';

interface SheetSample extends Pick<Sample, 'records'> {
  name: string;
  headings: string[];
  /** The headings of its times and coordinates. */
  telling: string[];
  /** How much it looks like the records of a fleet, and not like their summary. */
  rank: number;
}

/** The first rows of the sheet that looks most like records, and of the sheets that are like it. */
export async function sampleWorkbook(content: ByteReader, maxRecords: number): Promise<Sample> {
  const workbook = await openWorkbook(content);
  const share = Math.max(GUESSED_ROWS, Math.floor(maxRecords / workbook.sheets.length));
  const sheets: SheetSample[] = [];
  for (const sheet of workbook.sheets.slice(0, Math.ceil(maxRecords / GUESSED_ROWS))) {
    sheets.push(await sampleSheet(workbook, sheet, share));
  }
  const [best] = sheets.toSorted((a, b) => b.rank - a.rank || b.records.length - a.records.length);
  if (!best?.headings.length) return { headings: [], records: [], notUtf8: false };
  const records = sheets.flatMap(({ name, headings, records }) => {
    const ownNames = new Map(best.headings.map((heading) => [heading, headings[placesOf(heading, headings)[0]!]]));
    if (!best.telling.every((heading) => ownNames.get(heading))) return [];
    return records.map((record) => ({
      ...Object.fromEntries([...ownNames].map(([heading, own]) => [heading, own === undefined ? null : record[own]])),
      [SHEET]: name,
    }));
  });
  return { headings: [...best.headings, SHEET], records: records.slice(0, maxRecords), notUtf8: false };
}

async function sampleSheet(workbook: Workbook, sheet: Sheet, maxRecords: number): Promise<SheetSample> {
  let rows: SheetRow[] = [];
  for await (rows of rowsOf(workbook, sheet, maxRecords + GUESSED_ROWS)) break;
  const guess = guessTable(rows.slice(0, GUESSED_ROWS).map(({ cells }) => textsOf(cells)));
  const body = rows
    .filter(({ cells }, n) => !guess.above.includes(n) && !isTotal(textsOf(cells)))
    .slice(0, maxRecords)
    .map(({ cells }) => cells.map((cell) => (cell instanceof Moment ? cell.whole() : String(cell))));
  const { headings, records } = sampleTable(guess, body);
  const [model = []] = guess.records;
  const [example = {}] = sampleTable(guess, [model]).records;
  const telling = headings.filter((heading) => isTelling(shapeOf((example[heading] as string | null) ?? '')));
  return {
    name: sheet.name,
    headings,
    records,
    telling,
    rank: weightOf(model.map(shapeOf)) + Number(holdsFixes(guess)),
  };
}
