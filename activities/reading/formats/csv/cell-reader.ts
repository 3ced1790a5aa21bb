import { isUtf8 } from 'node:buffer';
import { Timestamp } from '../../events/values';
import { MAX_ID_LENGTH } from '../../limits';
import { isExtra, type Column } from '../../records/headings';
import { idAt, type KnownId } from '../../records/known-ids';
import type { Reading } from '../../records/reading';
import { isNullText, isRoundedId } from '../table';
import { COMMA, DOT } from '../text/characters';
import { NumberSlot } from '../text/slot';
import type { TextWindow } from '../text/text-window';
import { TimeSlot } from '../text/time-slot';
import { PLAIN, type RowScanner } from './row-scanner';

/** Gives the values of cells. The usual spellings are read straight from their bytes, and any other is given as text. */
export class CellReader {
  /** An id of the current row that a spreadsheet has rounded. The caller resets it. */
  roundedId: { column: Column; id: string } | null = null;
  private readonly time = new TimeSlot();
  private readonly number: NumberSlot;

  constructor(
    private readonly row: RowScanner,
    private readonly reading: Reading,
  ) {
    this.number = new NumberSlot(Infinity, row.delimiter === COMMA ? DOT : COMMA);
  }

  read(window: TextWindow, cell: number, column: Column): unknown {
    const { row, time, number } = this;
    if (cell < 0 || cell >= row.count) return null;
    const start = row.starts[cell]!;
    const end = row.ends[cell]!;
    const { kind } = column;
    if (kind === 'degrees' || kind === 'number') {
      if (number.read(window, start) === end) return number.value;
    } else if (kind === 'time') {
      const isPlain = time.readIso(window.bytes, start) === end || time.readEpoch(window, start) === end;
      if (isPlain) return new Timestamp(time.valueMs, time.isWall);
    } else if (kind === 'id' && end - start <= MAX_ID_LENGTH)
      return this.readId(idAt(window.bytes, start, end), cell, column);
    const text = row.text(window, cell);
    return this.orNull(cell, text, isAscii(text) || isUtf8(window.bytes.subarray(start, end)));
  }

  private readId(known: KnownId, cell: number, column: Column): string | null {
    if (known.isOrdinary && known.id !== 'NULL') return known.id;
    const spelled = this.row.unquote(known.id, cell);
    const text = this.orNull(cell, spelled, !known.notUtf8 || isAscii(spelled));
    if (text === null) return null;
    // ="007" is how an export keeps a spreadsheet from dropping the zeros.
    const id = /^="([^"]*)"$/.exec(text)?.[1] ?? text;
    if (!isExtra(column) && isRoundedId(id)) this.roundedId = { column, id };
    return id;
  }

  private orNull(cell: number, text: string, wasUtf8: boolean): string | null {
    if (!wasUtf8) this.reading.notUtf8 = true;
    return text === '' || (this.row.forms[cell] === PLAIN && isNullText(text)) ? null : text;
  }
}

function isAscii(text: string): boolean {
  return !/[\x80-\uffff]/.test(text);
}
