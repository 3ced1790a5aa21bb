import type { JsonObject } from '../../events/values';
import {
  BACKSLASH,
  BOM_START,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  CR,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  skipBlank,
} from '../text/characters';
import type { Field } from './fields';
import { AFTER_MEMBER, INNER_LINE } from './patterns';
import { scanRecord } from './scan-record';
import type { TextWindow } from '../text/text-window';

/** The characters of which each one counts. A run of any other has the effect of one. */
const STRUCTURAL = [QUOTE, BACKSLASH, OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET, BOM_START];

/**
 * Finds where a record that is not valid JSON ends, in constant memory, over any number of windows.
 *
 * Its quotes and brackets cannot be trusted, so they are only hints. What is trusted is that an object with a
 * record's keys begins a new record, wherever it stands; and so does a new line, unless the record is an indented one.
 */
export class BrokenRecord {
  /** Up to the last character that is not blank or a comma. */
  lengthBytes = 0;
  ended = false;

  private passedBytes = 0;
  private previous = -1;
  private openObjects = 0;
  private openArrays = 0;
  private justClosed = false;
  private inString = false;
  private escaped = false;
  private atLineStart = false;
  private indented = false;

  constructor(
    private readonly maxRecordBytes: number,
    private readonly fields: Field,
  ) {}

  /** Moves from `start` to the next record, or else to `stop`, and returns the place. */
  skip(window: TextWindow, start: number, stop: number): number {
    const { bytes } = window;
    let index = start;
    while (index < stop) {
      const code = bytes[index]!;
      const blankEnd = skipBlank(window, index, stop);
      if (blankEnd > index) {
        if (code === LF || code === CR) this.endLine();
        index = blankEnd;
        continue;
      }
      if ((this.atLineStart || code === OPEN_BRACE) && this.lengthBytes > 0 && this.beginsRecord(window, index, code)) {
        this.ended = true;
        break;
      }
      this.pass(code);
      index = bytes[index + 1] !== code || STRUCTURAL.includes(code) ? index + 1 : window.endOfRun(index, stop);
      if (code !== COMMA) this.lengthBytes = this.passedBytes + index - start;
    }
    this.passedBytes += index - start;
    return index;
  }

  private endLine(): void {
    this.indented ||= this.lengthBytes === 1 && this.previous === OPEN_BRACE;
    this.atLineStart = true;
    this.inString = this.escaped = false;
  }

  private pass(code: number): void {
    this.indented ||= this.atLineStart;
    this.atLineStart = false;
    this.previous = code;
    if (code !== COMMA) this.justClosed = false;
    if (this.escaped) this.escaped = false;
    else if (code === QUOTE) this.inString = !this.inString;
    else if (this.inString) this.escaped = code === BACKSLASH;
    else if (code === OPEN_BRACE) this.openObjects++;
    else if (code === OPEN_BRACKET) this.openArrays++;
    else if (code === CLOSE_BRACKET && this.openArrays > 0) this.openArrays--;
    else if (code === CLOSE_BRACE && this.openObjects > 0) this.justClosed = --this.openObjects + this.openArrays === 0;
  }

  private beginsRecord(window: TextWindow, index: number, code: number): boolean {
    const inside = this.indented && this.openObjects + this.openArrays > 0;
    if (code !== OPEN_BRACE) return !inside && !window.matchesAt(INNER_LINE, index);
    if (!this.indented && (this.atLineStart || this.justClosed)) return true;

    const { value, end, fault } = scanRecord(window, index, this.maxRecordBytes, this.fields);
    // An event is not known by `at`, for a location has it too.
    const keys = Object.keys(value as JsonObject).filter((key) => key !== 'at').length;
    // An envelope has only the one key that matters.
    const hasSeveral = keys >= 2 || (keys === 1 && this.fields.width === 1);
    const { previous } = this;
    if (previous === COLON) return hasSeveral && (fault !== null || !window.matchesAt(AFTER_MEMBER, end));
    const isItem = previous === OPEN_BRACKET || (previous === COMMA && this.openArrays > 0);
    return isItem ? hasSeveral : keys >= 1 || (this.atLineStart && !inside);
  }
}
