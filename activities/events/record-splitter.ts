import { BrokenRecord } from './broken-record';
import { type ByteText, decodeExcerpt } from './byte-text';
import { blankBytesAt, CLOSE_BRACKET, COMMA, matchesAt, OPEN_BRACE, OPEN_BRACKET } from './characters';
import { explainFault } from './explain-fault';
import type { FleetEvent, RecordBatch } from './fleet-event';
import { MAX_BATCH_RECORDS, MAX_CONTENT_LENGTH, MAX_REASON_LENGTH } from './limits';
import { LineCounter } from './line-counter';
import { AFTER_ITEM, MORE_MEMBERS, OPENS_LIST, PATTERN_REACH_BYTES } from './look-ahead';
import { parseEvent } from './parse-event';
import { isProblem, type Problem } from './problem';
import { type Scan, scanRecord } from './scan-record';
import { sharedId } from './shared-id';
import { storableText } from './storable-text';
import { readUsualUpdate } from './usual-update';

/** Enough bytes to fill a reject's content and overflow it, in any script. */
const EXCERPT_BYTES = 3 * MAX_CONTENT_LENGTH + 4;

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
  *split(text: ByteText, isLast: boolean): Generator<RecordBatch, number> {
    const stop = isLast ? text.length : text.length - this.reachBytes;
    let index = 0;
    while (index < stop) {
      index = this.fillBatch(text, index, stop);
      if (this.batchSize() === MAX_BATCH_RECORDS) yield this.takeBatch();
    }
    if (!isLast) {
      this.lines.leaveWindow(text, index);
      return index;
    }
    if (this.openReject) this.closeReject(this.openReject);
    if (this.batchSize() > 0) yield this.takeBatch();
    return index;
  }

  private fillBatch(text: ByteText, start: number, stop: number): number {
    let index = start;
    while (index < stop && this.batchSize() < MAX_BATCH_RECORDS) {
      if (this.openReject) {
        index = this.openReject.record.skip(text, index, stop);
        if (this.openReject.record.ended) this.closeReject(this.openReject);
      } else if (text.charCodeAt(index) === OPEN_BRACE) {
        const end = readUsualUpdate(text, index, this.batch.events);
        index = end >= 0 ? end : this.readObject(text, index);
      } else {
        const separatorBytes = blankBytesAt(text, index) || this.passListMark(text, index);
        index = separatorBytes > 0 ? index + separatorBytes : this.readNonObject(text, index);
      }
    }
    return index;
  }

  private passListMark(text: ByteText, index: number): number {
    const code = text.charCodeAt(index);
    if (code === CLOSE_BRACKET) this.inList = false;
    else if (code === OPEN_BRACKET && matchesAt(OPENS_LIST, text, index)) this.inList = true;
    else if (code !== COMMA) return 0;
    return 1;
  }

  private readObject(text: ByteText, start: number): number {
    const scan = scanRecord(text, start, this.maxRecordBytes);
    if (scan.fault) return this.beginBroken(text, start, scan);
    const result = judge(scan);
    if (isProblem(result) && matchesAt(MORE_MEMBERS, text, scan.end)) return this.beginBroken(text, start, scan);
    return this.addWhole(text, start, scan.end, result);
  }

  /** In a list, `null` is a record of its own. Elsewhere, `1,2,3` is one line of something else. */
  private readNonObject(text: ByteText, start: number): number {
    const scan = scanRecord(text, start, this.maxRecordBytes);
    const isItem = this.inList && !scan.fault && !Array.isArray(scan.value) && matchesAt(AFTER_ITEM, text, scan.end);
    return isItem ? this.addWhole(text, start, scan.end, judge(scan)) : this.beginBroken(text, start, scan);
  }

  private addWhole(text: ByteText, start: number, end: number, result: FleetEvent | Problem): number {
    if (isProblem(result)) this.addReject(this.lines.lineAt(text, start), result, text.slice(start, end));
    else this.batch.events.push(withSharedIds(result));
    return end;
  }

  /** The search for its end begins again at `start`, because the scan may have run on into good records. */
  private beginBroken(text: ByteText, start: number, scan: Scan): number {
    this.openReject = {
      record: new BrokenRecord(this.maxRecordBytes),
      line: this.lines.lineAt(text, start),
      excerpt: text.slice(start, start + EXCERPT_BYTES),
      explain: explainFault(text, start, scan, this.maxRecordBytes),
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
