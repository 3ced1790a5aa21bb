import { decodeExcerpt, type ByteText } from '../../bytes/byte-text';
import type { FleetEvent, RecordBatch } from '../../events/fleet-event';
import { parseEvent } from '../../events/parse-event';
import { sharedId } from '../../events/parse-id';
import { isProblem, storableText, type Problem } from '../../events/problem';
import { MAX_BATCH_RECORDS, MAX_CONTENT_LENGTH, MAX_REASON_LENGTH } from '../../limits';
import { BrokenRecord } from './broken-record';
import {
  AFTER_ITEM,
  AFTER_MEMBER,
  CLOSE_BRACKET,
  COMMA,
  OPEN_BRACE,
  OPEN_BRACKET,
  OPENS_LIST,
  skipBlank,
} from '../text/characters';
import { explainFault } from './explain-fault';
import { NO_MATCH } from '../text/slot';
import { UpdateTemplate } from './update-template';
import { LineCounter } from '../text/line-counter';
import { scanRecord, type Scan } from './scan-record';
import { PATTERN_REACH_BYTES, type TextWindow } from '../text/text-window';

/** Enough bytes to fill a reject's content and overflow it, in any script. */
const EXCERPT_BYTES = 3 * MAX_CONTENT_LENGTH + 4;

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
 * Cuts a file's text into records, whatever their layout: the brackets and commas of lists are only separators.
 * The text comes in overlapping windows. Nothing is decided without `reachBytes` of it in sight, so no record is ever
 * met half-way, and the result does not depend on where the windows are cut.
 */
export class RecordSplitter {
  readonly reachBytes: number;
  private readonly lines = new LineCounter();
  private batch: RecordBatch = { events: [], rejects: [] };
  private openReject: OpenReject | null = null;
  private inList = false;

  constructor(private readonly maxRecordBytes: number) {
    this.reachBytes = maxRecordBytes + PATTERN_REACH_BYTES;
  }

  /** Yields the batches that fill up, and returns the place at which the next window must begin. */
  *split(window: TextWindow, isLast: boolean): Generator<RecordBatch, number> {
    const stop = isLast ? window.bytes.length : window.bytes.length - this.reachBytes;
    let index = 0;
    while (index < stop) {
      index = this.fillBatch(window, index, stop);
      if (this.batchSize() === MAX_BATCH_RECORDS) yield this.takeBatch();
    }
    if (!isLast) {
      this.lines.leaveWindow(window.bytes, index);
      return index;
    }
    if (this.openReject) this.closeReject(this.openReject);
    if (this.batchSize() > 0) yield this.takeBatch();
    return index;
  }

  private fillBatch(window: TextWindow, start: number, stop: number): number {
    let index = start;
    while (index < stop && this.batchSize() < MAX_BATCH_RECORDS) {
      if (this.openReject) {
        index = this.openReject.record.skip(window, index, stop);
        if (this.openReject.record.ended) this.closeReject(this.openReject);
      } else if (window.bytes[index] === OPEN_BRACE) {
        const end = template.read(window, index, this.maxRecordBytes, this.batch.events);
        index = end === NO_MATCH ? this.readObject(window, index) : end;
      } else {
        const end = skipBlank(window, index, stop);
        if (end > index) index = end;
        else index = this.passListMark(window, index) ? index + 1 : this.readNonObject(window, index);
      }
    }
    return index;
  }

  private passListMark(window: TextWindow, index: number): boolean {
    const code = window.bytes[index];
    if (code === CLOSE_BRACKET) this.inList = false;
    else if (code === OPEN_BRACKET && window.matchesAt(OPENS_LIST, index)) this.inList = true;
    else if (code !== COMMA) return false;
    return true;
  }

  private readObject(window: TextWindow, start: number): number {
    const scan = scanRecord(window, start, this.maxRecordBytes);
    if (scan.fault) return this.beginBroken(window, start, scan);
    const result = judge(scan);
    // With an opening brace lost, the scan ends too early, and the rest is part of the same record.
    if (isProblem(result) && window.matchesAt(AFTER_MEMBER, scan.end)) return this.beginBroken(window, start, scan);
    if (!isProblem(result)) template.offer(window, start, result);
    return this.addWhole(window, start, scan.end, result);
  }

  /** In a list, `null` is a record of its own. Elsewhere, `1,2,3` is one line of something else. */
  private readNonObject(window: TextWindow, start: number): number {
    const scan = scanRecord(window, start, this.maxRecordBytes);
    const isItem = this.inList && !scan.fault && !Array.isArray(scan.value) && window.matchesAt(AFTER_ITEM, scan.end);
    return isItem ? this.addWhole(window, start, scan.end, judge(scan)) : this.beginBroken(window, start, scan);
  }

  private addWhole(window: TextWindow, start: number, end: number, result: FleetEvent | Problem): number {
    if (isProblem(result)) this.addReject(this.lines.lineAt(window.bytes, start), result, window.slice(start, end));
    else this.batch.events.push(withSharedIds(result));
    return end;
  }

  /** The search for its end begins again at `start`, because the scan may have run on into good records. */
  private beginBroken(window: TextWindow, start: number, scan: Scan): number {
    this.openReject = {
      record: new BrokenRecord(this.maxRecordBytes),
      line: this.lines.lineAt(window.bytes, start),
      excerpt: window.slice(start, start + EXCERPT_BYTES),
      explain: explainFault(window, start, scan, this.maxRecordBytes),
    };
    return start;
  }

  private closeReject({ record, line, excerpt, explain }: OpenReject): void {
    this.addReject(line, explain(record.lengthBytes), excerpt.slice(0, record.lengthBytes));
    this.openReject = null;
  }

  private addReject(line: number, { code, reason }: Problem, record: ByteText): void {
    const content = storableText(decodeExcerpt(record.slice(0, EXCERPT_BYTES)), MAX_CONTENT_LENGTH);
    this.batch.rejects.push({ line, code, reason: storableText(reason, MAX_REASON_LENGTH), content });
  }

  private batchSize(): number {
    return this.batch.events.length + this.batch.rejects.length;
  }

  private takeBatch(): RecordBatch {
    const { batch } = this;
    this.batch = { events: [], rejects: [] };
    return batch;
  }
}

function judge({ value, conflict }: Scan): FleetEvent | Problem {
  if (!conflict) return parseEvent(value);
  return { code: 'duplicate_key', reason: `${conflict} is given twice, with different values` };
}

function withSharedIds(event: FleetEvent): FleetEvent {
  event.organizationId = sharedId(event.organizationId);
  event.id = sharedId(event.id);
  if (event.on === 'vehicle' && event.breakId !== null) event.breakId = sharedId(event.breakId);
  return event;
}
