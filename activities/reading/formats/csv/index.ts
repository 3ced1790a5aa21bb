// CSV and its relatives, as people and spreadsheets save them.
import { isUtf8 } from 'node:buffer';
import { UnreadableFileError } from '../../../errors';
import { SAMPLE_BYTES, type Format } from '../format';
import { tableRows } from '../table-rows';
import { splitText } from '../text/split-text';
import { TextWindow } from '../text/text-window';
import { findHeading, guessTable } from './find-heading';
import { RowSplitter } from './row-splitter';

export const csv: Format = {
  name: 'CSV',
  async *read({ content }, reading) {
    const rows = tableRows(reading);
    const heading = findHeading(new TextWindow(await content.peek(reading.maxRecordBytes)), rows.columns);
    if (heading) yield* splitText(content, new RowSplitter(reading, rows, heading), reading);
    else if ((await content.peek(reading.maxRecordBytes + 1)).length > reading.maxRecordBytes) {
      const limit = reading.maxRecordBytes.toLocaleString('en-US');
      throw new UnreadableFileError(`it has no heading in its first ${limit} bytes`);
    }
  },
  async sample({ content }, maxRecords) {
    const bytes = await content.peek(SAMPLE_BYTES);
    const [heading, ...rows] = guessTable(new TextWindow(bytes), maxRecords) ?? [];
    const headings = heading?.cells ?? [];
    const whole = rows.filter(({ end }) => end < SAMPLE_BYTES);
    return {
      headings: headings.filter(Boolean),
      records: whole.map(({ cells }) => Object.fromEntries(headings.map((name, n) => [name, cells[n] || null]))),
      notUtf8: !isUtf8(bytes.subarray(0, (whole.at(-1) ?? heading)?.end)),
    };
  },
};

/** Whether a text begins like a table of at least three columns. */
export function isTable(head: Buffer): boolean {
  return (guessTable(new TextWindow(head))?.[0]?.cells.length ?? 0) >= 3;
}
