import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { DEFAULT_ORGANIZATION, entryFor, type FileEntry, type Mapping } from '../../mapping';
import { zoneNamed } from '../../time';
import { decodeByteText } from '../bytes/byte-text';
import type { FleetEvent } from '../events/fleet-event';
import { parseEvent, type EventRules } from '../events/parse-event';
import { parseId } from '../events/parse-id';
import { parseMappedTime, type TimeRules } from '../events/parse-mapped-time';
import { parseTime } from '../events/parse-time';
import { badValue, isProblem, storableText, type Problem } from '../events/problem';
import { MAX_BATCH_RECORDS, MAX_CONTENT_LENGTH, MAX_REASON_LENGTH, MAX_RECORD_BYTES } from '../limits';
import { sharedId } from './known-ids';
import { BatchBuilder, type RecordBatch } from './record-batch';

/** What a reader may find in a file that loads, and that can still make its distances wrong. */
export type FileNote = 'heading_is_data' | 'no_vehicle_ids';

/** The reading of one file: what the mapping says of it, and the batch into which every format puts its records. */
export class Reading {
  batch = new BatchBuilder();
  /** What `addEvent` added last. */
  lastEvent: FleetEvent | null = null;
  /** Whether text that matters was not UTF-8, and was taken for Windows-1252. */
  notUtf8 = false;
  /** Each with an example from the file, or empty text. */
  readonly notes: Partial<Record<FileNote, string>> = {};
  readonly entry: FileEntry | null;
  /** For records that name none. */
  readonly organization: string;
  readonly times: TimeRules;
  private readonly eventRules: EventRules;
  private taken = 0;

  constructor(
    mapping: Mapping,
    readonly path: string,
    readonly maxRecordBytes = MAX_RECORD_BYTES,
  ) {
    const entry = (this.entry = entryFor(mapping, path));
    this.organization = sharedId(mapping.organization ?? DEFAULT_ORGANIZATION);
    this.times = { zone: zoneNamed(entry ? mapping.timezone : 'UTC'), dates: entry?.dates ?? null };
    this.eventRules = entry
      ? { organization: this.organization, readTime: (value, field) => parseMappedTime(value, field, this.times) }
      : { organization: mapping.organization, readTime: parseTime };
  }

  get isFull(): boolean {
    return this.batch.size >= MAX_BATCH_RECORDS;
  }

  /** Events and rejects so far. */
  get records(): number {
    return this.taken + this.batch.size;
  }

  take(): RecordBatch {
    const { batch } = this;
    this.taken += batch.size;
    this.batch = new BatchBuilder();
    return batch.finish();
  }

  /** Adds the event that an object stands for, or says why it stands for none. */
  addEvent(value: unknown): Problem | null {
    const event = parseEvent(value, this.eventRules);
    if (isProblem(event)) return event;
    const breakId = event.on === 'vehicle' ? event.breakId : null;
    const garbled =
      this.findGarbled(event.organizationId, 'organization_id') ??
      this.findGarbled(event.id, 'data.id') ??
      this.findGarbled(breakId ?? '', 'data.break_id');
    if (!garbled) this.batch.addEvent((this.lastEvent = withSharedIds(event)));
    return garbled;
  }

  readId(value: unknown, field: string): string | Problem {
    const id = parseId(value, field);
    return isProblem(id) ? id : (this.findGarbled(id, field) ?? id);
  }

  /** A string of a binary format, which ought to be UTF-8. */
  decode(bytes: Buffer): string {
    const text = bytes.toString();
    if (!text.includes('\ufffd') || isUtf8(bytes)) return text;
    if (this.entry?.encoding) return iconv.decode(bytes, this.entry.encoding);
    this.notUtf8 = true;
    return decodeByteText(bytes.toString('latin1'));
  }

  /** In a format with no lines, `line` is the number of the row or the entity. */
  reject(line: number, { code, reason }: Problem, content: string): void {
    this.batch.addReject({
      line,
      code,
      reason: storableText(reason, MAX_REASON_LENGTH),
      content: storableText(content, MAX_CONTENT_LENGTH),
    });
  }

  /** A decoder gives one and the same character for all that it cannot read, which would make two vehicles one. */
  private findGarbled(id: string, field: string): Problem | null {
    const encoding = this.entry?.encoding;
    if (!encoding || !id.includes('\ufffd')) return null;
    return badValue('invalid_text', field, id, `has bytes that are no text in ${encoding}: check "encoding"`);
  }
}

function withSharedIds(event: FleetEvent): FleetEvent {
  event.organizationId = sharedId(event.organizationId);
  event.id = sharedId(event.id);
  if (event.on === 'vehicle' && event.breakId !== null) event.breakId = sharedId(event.breakId);
  return event;
}
