import { decodeByteText, type ByteText } from '../../bytes/byte-text';
import type { Problem } from '../../events/problem';
import { MAX_BATCH_RECORDS } from '../../limits';
import type { Reading } from '../../records/reading';
import { CLOSE_BRACKET, COMMA, LF, OPEN_BRACE, OPEN_BRACKET, skipBlank } from '../text/characters';
import { LineCounter } from '../text/line-counter';
import { NO_MATCH } from '../text/slot';
import { EXCERPT_BYTES, excerptOf, type Splitter } from '../text/split-text';
import type { TextWindow } from '../text/text-window';
import { BrokenRecord } from './broken-record';
import { DocumentWalker } from './document-walker';
import { explainFault } from './explain-fault';
import { EVENT_FIELDS, valueAt } from './fields';
import { addText, bareRecords, conflictIn, envelopes, type JsonRecords } from './json-records';
import { AFTER_ITEM, AFTER_MEMBER, OPENS_LIST, OPENS_ROWS } from './patterns';
import { scanRecord, scanRest, type Scan } from './scan-record';
import { UpdateTemplate } from './update-template';

/** One for all files, since those of a lake are alike and may hold only a few records each. */
const template = new UpdateTemplate();

/** A reject that waits for the end of its record. */
interface OpenReject {
  record: BrokenRecord;
  line: number;
  excerpt: ByteText;
  explain: (lengthBytes: number) => Problem;
}

/**
 * Cuts JSON into records, whatever their layout: the brackets and commas of lists are only separators. That holds for
 * a list within an envelope too, so it may be of any size. A document whose lists are nested, or whose records need
 * their parents, is handed to a walker.
 */
export class RecordSplitter implements Splitter {
  readonly lines = new LineCounter();
  private readonly outermost: JsonRecords;
  private readonly wallIsUtc: boolean;
  /** What the next object is taken for. */
  private records: JsonRecords;
  /** How many objects are open around the envelope's list, while its items are being read. */
  private envelopeDepth = 0;
  private openReject: OpenReject | null = null;
  private inList = false;
  private readonly walksAll: boolean;
  private walker: DocumentWalker | null = null;

  /** `notJson` is the reason for each line that is no JSON at all, where the file's form is known. */
  constructor(
    private readonly reading: Reading,
    private readonly notJson: Problem | null,
    private readonly under = reading.entry?.under ?? '',
    private readonly bare = bareRecords(reading),
  ) {
    this.records = this.outermost = under ? envelopes(reading, under, bare) : bare;
    this.walksAll = under !== '' && (under.split('.').includes('*') || !!bare.parentFields || !!bare.mayBeLists);
    this.wallIsUtc = reading.times.zone.name === 'UTC';
  }

  fill(window: TextWindow, start: number, stop: number): number {
    const { reading } = this;
    let index = start;
    while (index < stop && !reading.isFull) {
      if (this.openReject) {
        index = this.openReject.record.skip(window, index, stop);
        if (this.openReject.record.ended) this.finish();
      } else if (this.walker) {
        index = this.walker.step(window, index, stop);
        if (this.walker.isDone) this.walker = null;
      } else if (window.bytes[index] === OPEN_BRACE) {
        const end = this.readUpdates(window, index, stop);
        index = end === index ? this.readObject(window, index) : end;
      } else {
        const end = skipBlank(window, index, stop);
        index = end > index ? end : (this.passListMark(window, index) ?? this.readNonObject(window, index));
      }
    }
    return index;
  }

  finish(): void {
    if (!this.openReject) return;
    const { record, line, excerpt, explain } = this.openReject;
    const problem = this.notJson && !excerpt.startsWith('{') ? this.notJson : explain(record.lengthBytes);
    this.reading.reject(line, problem, excerptOf(excerpt.slice(0, record.lengthBytes)));
    this.openReject = null;
  }

  /** Reads the lines that fit the template, up to the first that does not, and returns its place. */
  private readUpdates(window: TextWindow, start: number, stop: number): number {
    const { reading, wallIsUtc } = this;
    if (this.records.fields !== EVENT_FIELDS) return start;
    const { maxRecordBytes, batch } = reading;
    let index = start;
    for (let room = MAX_BATCH_RECORDS - batch.size; room > 0 && index < stop; room--) {
      const end = template.read(window, index, maxRecordBytes, batch, wallIsUtc);
      if (end === NO_MATCH) break;
      if (template.notUtf8) reading.notUtf8 = true;
      index = window.bytes[end] === LF ? end + 1 : end;
    }
    return index;
  }

  private passListMark(window: TextWindow, index: number): number | null {
    const code = window.bytes[index];
    if (code === CLOSE_BRACKET && this.envelopeDepth > 0) {
      const end = scanRest(window, index + 1, this.reading.maxRecordBytes, this.envelopeDepth);
      this.setEnvelopeDepth(0);
      return end ?? index + 1;
    }
    if (this.outermost.mayBeLists && window.matchesAt(OPENS_ROWS, index)) return this.walk(index);
    if (code === CLOSE_BRACKET) this.inList = false;
    else if (code === OPEN_BRACKET && window.matchesAt(OPENS_LIST, index)) this.inList = true;
    else if (code !== COMMA) return null;
    return index + 1;
  }

  private setEnvelopeDepth(depth: number): void {
    this.envelopeDepth = depth;
    this.records = depth > 0 ? this.bare : this.outermost;
  }

  private walk(start: number): number {
    this.walker = new DocumentWalker(this.reading, this.lines, this.under, this.bare);
    return start;
  }

  private readObject(window: TextWindow, start: number): number {
    if (this.walksAll) return this.walk(start);
    const scan = this.scan(window, start, this.records);
    if (scan.fault === 'list') {
      if (scan.list !== this.under) return this.walk(start);
      this.setEnvelopeDepth(scan.depth);
      return scan.end + 1;
    }
    const problem = scan.fault ? null : this.add(window, start, scan);
    if (!scan.fault && !problem) {
      if (this.records.fields === EVENT_FIELDS) template.offer(window, start, this.reading.lastEvent!);
      return scan.end;
    }
    if (this.envelopeDepth > 0 && this.isEnvelope(window, start)) {
      // The list before this one was cut off.
      this.setEnvelopeDepth(0);
      return start;
    }
    // With an opening brace lost, the scan ends too early, and the rest is part of the same record.
    if (!problem || window.matchesAt(AFTER_MEMBER, scan.end)) return this.beginBroken(window, start, scan);
    return this.reject(window, start, scan.end, problem);
  }

  /** In a list, `null` is a record of its own. Elsewhere, `1,2,3` is one line of something else. */
  private readNonObject(window: TextWindow, start: number): number {
    const { reading, envelopeDepth } = this;
    const scan = this.scan(window, start, this.records);
    const { value, end, fault } = scan;
    const isItem =
      (this.inList || envelopeDepth > 0) && !fault && !Array.isArray(value) && window.matchesAt(AFTER_ITEM, end);
    if (!isItem) return this.beginBroken(window, start, scan);
    const isText = envelopeDepth > 0 && typeof value === 'string';
    const problem = isText ? addText(reading, this.bare, value, 'the item') : this.add(window, start, scan);
    return problem ? this.reject(window, start, end, problem) : end;
  }

  private scan(window: TextWindow, start: number, { fields }: JsonRecords): Scan {
    return scanRecord(window, start, this.reading.maxRecordBytes, fields);
  }

  private add(window: TextWindow, start: number, scan: Scan): Problem | null {
    const problem =
      conflictIn(scan) ?? this.records.add(scan.value, () => decodeByteText(window.slice(start, scan.end)));
    if (!problem && scan.notUtf8) this.reading.notUtf8 = true;
    return problem;
  }

  private isEnvelope(window: TextWindow, start: number): boolean {
    const { value, fault, list } = this.scan(window, start, this.outermost);
    return fault === 'list' ? list === this.under : valueAt(value, this.under) !== undefined;
  }

  private reject(window: TextWindow, start: number, end: number, problem: Problem): number {
    this.reading.reject(this.lines.lineAt(window.bytes, start), problem, excerptOf(window.slice(start, end)));
    return end;
  }

  /** The search for its end begins again at `start`, because the scan may have run on into good records. */
  private beginBroken(window: TextWindow, start: number, scan: Scan): number {
    const { maxRecordBytes } = this.reading;
    this.openReject = {
      record: new BrokenRecord(maxRecordBytes, this.records.fields),
      line: this.lines.lineAt(window.bytes, start),
      excerpt: window.slice(start, start + EXCERPT_BYTES),
      explain: explainFault(window, start, scan, maxRecordBytes),
    };
    return start;
  }
}
