import { isUtf8 } from 'node:buffer';
import { MAX_SHARED_IDS, sharedId } from '../../events/parse-id';
import { Timestamp } from '../../events/values';
import { MAX_ID_LENGTH } from '../../limits';
import type { Column } from '../../records/headings';
import type { Reading } from '../../records/reading';
import { COMMA, DOT } from '../text/characters';
import { hashOn, plainIdAt } from '../text/plain-ids';
import { NumberSlot } from '../text/slot';
import type { TextWindow } from '../text/text-window';
import { TimeSlot } from '../text/time-slot';
import { IS_ORDINARY } from './plain-positions';
import { PLAIN, type RowScanner } from './row-scanner';

/** What a spreadsheet makes of a long number, and saves in its place: many vehicles would become one. */
const ROUNDED_ID = /^\d(?:[.,]\d+)?E\+\d\d$/;

interface KnownId {
  spelling: Buffer;
  form: number;
  id: string;
}

/** Gives the values of cells. The usual spellings are read straight from their bytes, and any other is given as text. */
export class CellReader {
  /** An id of the current row that a spreadsheet has rounded. The caller resets it. */
  roundedId: { column: Column; id: string } | null = null;
  private readonly time = new TimeSlot();
  private readonly number: NumberSlot;
  private readonly knownByHash = new Map<number, KnownId>();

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
    if (kind === 'degrees') {
      if (number.read(window, start) === end) return number.value;
    } else if (kind === 'time') {
      const isPlain = time.readIso(window.bytes, start) === end || time.readEpoch(window, start) === end;
      if (isPlain) return new Timestamp(time.valueMs, time.isWall);
    } else if (kind === 'id' && end - start <= MAX_ID_LENGTH) return this.readId(window, cell, column);
    return this.readText(window, cell);
  }

  private readId(window: TextWindow, cell: number, column: Column): string | null {
    const { bytes } = window;
    const start = this.row.starts[cell]!;
    const end = this.row.ends[cell]!;
    const form = this.row.forms[cell]!;
    let hash = 0;
    let isOrdinary = end > start;
    for (let index = start; index < end; index++) {
      hash = hashOn(hash, bytes[index]!);
      if (IS_ORDINARY[bytes[index]!] === 0) isOrdinary = false;
    }
    const plain = isOrdinary ? plainIdAt(bytes, start, end, hash) : null;
    if (plain !== null && plain !== 'NULL') return plain;
    const known = this.knownByHash.get(hash);
    if (known?.form === form && known.spelling.length === end - start) {
      let index = start;
      while (index < end && bytes[index] === known.spelling[index - start]) index++;
      if (index === end) return known.id;
    }
    const text = this.readText(window, cell);
    if (text === null) return null;
    // ="007" is how an export keeps a spreadsheet from dropping the zeros.
    const id = sharedId(/^="([^"]*)"$/.exec(text)?.[1] ?? text);
    if (ROUNDED_ID.test(id)) this.roundedId = { column, id };
    else {
      if (this.knownByHash.size === MAX_SHARED_IDS) this.knownByHash.clear();
      this.knownByHash.set(hash, { spelling: Buffer.from(bytes.subarray(start, end)), form, id });
    }
    return id;
  }

  private readText(window: TextWindow, cell: number): string | null {
    const { row } = this;
    const text = row.text(window, cell);
    if (/[\x80-\uffff]/.test(text) && !isUtf8(window.bytes.subarray(row.starts[cell], row.ends[cell]))) {
      this.reading.notUtf8 = true;
    }
    // The last two are how databases dump a null.
    return text === '' || (row.forms[cell] === PLAIN && (text === '\\N' || text === 'NULL')) ? null : text;
  }
}
