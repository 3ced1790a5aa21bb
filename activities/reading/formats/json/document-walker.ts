import { decodeByteText, decodeExcerpt, type ByteText } from '../../bytes/byte-text';
import { describeValue, missingField, notAnObject, tooDeep, tooLarge, type Problem } from '../../events/problem';
import { MAX_NESTING } from '../../limits';
import type { Reading } from '../../records/reading';
import { checkLoss, rejectRest, type Break } from '../broken-document';
import { Parent } from '../nested-rows';
import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  CR,
  isJsonSpace,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
} from '../text/characters';
import type { LineCounter } from '../text/line-counter';
import { EXCERPT_BYTES, excerptOf } from '../text/split-text';
import type { TextWindow } from '../text/text-window';
import { allFields, beginsWithNumber, KEY, NO_FIELDS, wayBeyond, type Field } from './fields';
import { addText, conflictIn, type JsonRecords } from './json-records';
import { AFTER_DOCUMENT, OPENS_LIST_OF_THINGS, OPENS_ROW } from './patterns';
import { scanRecord, type Scan } from './scan-record';

const SHOWN_BYTES = 20;
/** A word that the limit cuts in two is a fault of syntax, a little before the limit. */
const LONGEST_WORD_BYTES = '-Infinity'.length;
const ANY_TEXT = allFields();

/** An object or a list that is open. */
interface Frame {
  isList: boolean;
  /** What is left of `under` from here: empty in a list of records, and null in what is passed over. */
  way: string | null;
  /** The object itself, or the nearest one around the list. */
  parent: Parent | null;
  /** The key of the object's current member, or the id that `*` found for the list. */
  key: string | undefined;
  items: number;
  expects: 'entry' | 'colon' | 'value' | 'comma';
  /** A value for `parent`. It counts only once a comma or a brace shows that it is not cut off. */
  unconfirmed?: unknown;
  /** Whether the object has the next step of the way, or must be rejected if it has not. */
  hasWay: boolean;
  needsWay: boolean;
  /** For that reject: the text at its start, and how much of the document lies before it. */
  start: ByteText;
  startBytes: number;
}

/**
 * Follows `under` through one document of any size, token by token, and scans each record that it leads to.
 * After a fault it reads nothing more of the document, for it might give one vehicle's records to another.
 */
export class DocumentWalker {
  isDone = false;
  private readonly frames: Frame[] = [];
  private broken: Break | null = null;
  private passedBytes = 0;
  private lostBytes = 0;
  private atLineStart = false;

  constructor(
    private readonly reading: Reading,
    private readonly lines: LineCounter,
    private readonly under: string,
    private readonly records: JsonRecords,
  ) {}

  /** Does one small thing, which adds one record at most, and returns the place from which to go on. */
  step(window: TextWindow, index: number, stop: number): number {
    const end = this.broken ? this.skipBroken(window, index, stop) : this.advance(window, index, stop);
    this.passedBytes += end - index;
    // Only the last window is read to its very end.
    if (end === window.bytes.length && !this.isDone) {
      if (!this.broken) this.breakOff(window, end - 1, end, faultAt(window, end, null));
      rejectRest(this.reading, this.broken!);
    }
    return end;
  }

  private advance(window: TextWindow, index: number, stop: number): number {
    if (this.records.nested?.releaseOne()) return index;
    const code = window.bytes[index]!;
    if (isJsonSpace(code)) {
      this.atLineStart = code === LF || code === CR;
      return window.endOfRun(index, stop);
    }
    const frame = this.frames.at(-1);
    const end = frame ? this.readToken(window, index, frame) : this.readValue(window, index, this.under);
    if (end > index) this.atLineStart = false;
    return end;
  }

  private readToken(window: TextWindow, index: number, frame: Frame): number {
    const { isList, expects, way } = frame;
    const code = window.bytes[index];
    const closes = code === (isList ? CLOSE_BRACKET : CLOSE_BRACE);
    if (expects === 'comma') {
      if (!closes && code !== COMMA) return this.fail(window, index, `a comma or ${isList ? ']' : '}'}`);
      if (frame.unconfirmed !== undefined) return (this.confirm(frame), index);
      frame.expects = 'entry';
      return closes ? index : index + 1;
    }
    if (expects === 'colon') {
      frame.expects = 'value';
      return code === COLON ? index + 1 : this.fail(window, index, 'a colon');
    }
    if (expects === 'entry' && closes) return this.close(window, index, frame);
    if (expects === 'entry' && !isList) {
      const { value, end, fault } = this.scan(window, index, ANY_TEXT);
      if (code !== QUOTE || fault) return this.fail(window, index, 'a field name in double quotes');
      frame.key = value as string;
      frame.expects = 'colon';
      return end;
    }

    if (this.atLineStart && this.beginsDocument(window, index)) return this.fail(window, index, null);
    frame.expects = 'comma';
    const item = frame.items++;
    if (way === null) return this.passOver(window, index);
    if (!isList) return this.readMember(window, index, frame, way);
    const rest = beginsWithNumber(way) && frame.parent ? wayBeyond(way, String(item)) : way;
    return rest === null ? this.passOver(window, index) : this.readValue(window, index, rest, frame.key);
  }

  /** Where one document of many is cut off, the next would pass for its next value. */
  private beginsDocument(window: TextWindow, index: number): boolean {
    if (window.bytes[index] !== OPEN_BRACE) return false;
    const { end, fault } = this.scan(window, index, NO_FIELDS);
    return !fault && window.matchesAt(AFTER_DOCUMENT, end);
  }

  private readMember(window: TextWindow, index: number, frame: Frame, way: string): number {
    const key = frame.key!;
    const field = this.records.parentFields?.member(key);
    // The members that `*` stands for may have others beside them: plain values, and those that the mapping names.
    const isId = opensContainer(window, index) && (!field || field.width === Infinity) && wayBeyond(way, '*') !== null;
    const rest = wayBeyond(way, isId ? '*' : key);
    if (rest !== null) {
      const isNull = window.slice(index, index + 4) === 'null';
      frame.hasWay ||= !isNull;
      return isNull ? index + 4 : this.readValue(window, index, rest, isId ? key : undefined);
    }
    frame.needsWay ||= window.matchesAt(OPENS_LIST_OF_THINGS, index);
    const scan = field && this.scan(window, index, field);
    if (!scan || scan.fault) return this.passOver(window, index);
    this.reading.notUtf8 ||= scan.notUtf8;
    if (!scan.conflict) frame.unconfirmed = scan.value;
    return scan.end;
  }

  private confirm(frame: Frame): void {
    for (const [path, value] of this.records.parentValues!({ [frame.key!]: frame.unconfirmed })) {
      frame.parent!.set(path, value);
    }
    frame.unconfirmed = undefined;
  }

  /** Reads what stands on the way, with `way` still to go. It has a `key` if `*` has led to it. */
  private readValue(window: TextWindow, index: number, way: string, key?: string): number {
    const code = window.bytes[index];
    const outer = this.frames.at(-1);
    const parent = outer?.parent ?? null;
    const mayBeRow = way === '' && (this.records.mayBeLists === true || outer?.isList === true);
    if (code === OPEN_BRACKET && !(mayBeRow && window.matchesAt(OPENS_ROW, index))) {
      return this.open(window, index, { way, parent, key });
    }
    if (code !== OPEN_BRACE || way === '') return this.readRecord(window, index, way, key);
    const own = new Parent(parent);
    if (key !== undefined) own.set(KEY, key);
    // One of many, such as a vehicle that stood still, may leave its list out. A whole document may not.
    const isOneOfMany = this.frames.some((frame) => frame.isList || wayBeyond(frame.way!, '*') !== null);
    return this.open(window, index, { way, parent: own, needsWay: !isOneOfMany });
  }

  private readRecord(window: TextWindow, start: number, way: string, key: string | undefined): number {
    const { reading, records } = this;
    const outer = this.frames.at(-1);
    const scan = this.scan(window, start, records.fields);
    const { value, end, fault } = scan;
    const line = (): number => this.lines.lineAt(window.bytes, start);
    const reject = (problem: Problem): void => reading.reject(line(), problem, excerptOf(window.slice(start, end)));
    this.isDone = !outer && !fault;
    if (fault) {
      const isLarge = end - start > reading.maxRecordBytes - LONGEST_WORD_BYTES && opensContainer(window, start);
      if (!isLarge) return this.failAt(window, start, scan);
      reject(tooLarge(reading.maxRecordBytes));
      return this.open(window, start, { way: null });
    }
    const place = { parent: outer?.parent ?? null, key, line };
    const text = (): string => decodeByteText(window.slice(start, end));
    const problem =
      way !== ''
        ? notAnObject(value)
        : typeof value === 'string' && window.bytes[start] === QUOTE
          ? addText(reading, records, value, 'the item', place)
          : (conflictIn(scan) ?? records.add(value, text, place));
    if (problem) reject(problem);
    else if (scan.notUtf8) reading.notUtf8 = true;
    return end;
  }

  private passOver(window: TextWindow, index: number): number {
    if (opensContainer(window, index)) return this.open(window, index, { way: null });
    const scan = this.scan(window, index, NO_FIELDS);
    return scan.fault ? this.failAt(window, index, scan) : scan.end;
  }

  private open(
    window: TextWindow,
    index: number,
    { way, parent = null, key, needsWay = false }: Pick<Frame, 'way'> & Partial<Frame>,
  ): number {
    if (this.frames.length === MAX_NESTING) return this.breakOff(window, index, index, tooDeep('the document'));
    const isList = window.bytes[index] === OPEN_BRACKET;
    const [start, startBytes] = [way ? window.slice(index, index + EXCERPT_BYTES) : '', this.passedBytes];
    this.frames.push({
      isList,
      way,
      parent,
      key,
      items: 0,
      expects: 'entry',
      hasWay: false,
      needsWay,
      start,
      startBytes,
    });
    return index + 1;
  }

  /** An object takes two steps, between which the records that waited for it are released. */
  private close(window: TextWindow, index: number, frame: Frame): number {
    const { isList, way, parent, items, hasWay, needsWay, start, startBytes } = frame;
    if (!isList && parent?.isOpen) {
      parent.isOpen = false;
      const isEmptyMap = items === 0 && wayBeyond(way!, '*') !== null;
      if (needsWay && !hasWay && !isEmptyMap) {
        const content = excerptOf(start.slice(0, this.passedBytes + 1 - startBytes));
        this.reading.reject(this.lines.lineAt(window.bytes, index), missingField(this.under), content);
      }
      return index;
    }
    this.frames.pop();
    this.isDone = this.frames.length === 0;
    return index + 1;
  }

  private scan(window: TextWindow, start: number, fields: Field): Scan {
    return scanRecord(window, start, this.reading.maxRecordBytes, fields);
  }

  /** The search for the next document begins within the value, because the scan may have run on into it. */
  private failAt(window: TextWindow, start: number, { end, fault, expected }: Scan): number {
    const problem =
      fault === 'syntax'
        ? faultAt(window, end, expected)
        : fault === 'too_deep'
          ? tooDeep('the record')
          : tooLarge(this.reading.maxRecordBytes);
    return this.breakOff(window, start, start + 1, problem);
  }

  private fail(window: TextWindow, index: number, expected: string | null): number {
    return this.breakOff(window, index, index, faultAt(window, index, expected));
  }

  private breakOff(window: TextWindow, index: number, next: number, problem: Problem): number {
    const line = this.lines.lineAt(window.bytes, index);
    const content = excerptOf(window.slice(index, index + EXCERPT_BYTES));
    this.broken = { ...problem, line, content, orphans: this.records.nested?.abandon() ?? 0 };
    return next;
  }

  /** The next document is known only by a bracket at the very start of a line. */
  private skipBroken(window: TextWindow, start: number, stop: number): number {
    let index = start;
    for (; index < stop && !(this.atLineStart && opensContainer(window, index)); index++) {
      const code = window.bytes[index]!;
      this.atLineStart = code === LF || code === CR;
      if (code > SPACE) this.lostBytes++;
    }
    checkLoss(this.reading, this.broken!, this.lostBytes);
    this.isDone = index < stop;
    if (this.isDone) rejectRest(this.reading, this.broken!);
    return index;
  }
}

function opensContainer({ bytes }: TextWindow, index: number): boolean {
  return bytes[index] === OPEN_BRACE || bytes[index] === OPEN_BRACKET;
}

function faultAt(window: TextWindow, index: number, expected: string | null): Problem {
  const found = window.slice(index, index + SHOWN_BYTES);
  const isCut = expected === null || /^(?:[\r\n]|$)/.test(found);
  const fault = `is not valid JSON: expected ${expected} but found ${describeValue(decodeExcerpt(found))}`;
  return { code: 'invalid_json', reason: `the document ${isCut ? 'is cut off' : fault}` };
}
