import { messageOf } from '../../../errors';
import type { ByteReader } from '../../bytes/byte-reader';
import type { Reading } from '../../records/reading';
import { CLOSE_BRACE, CLOSE_BRACKET, COMMA, isJsonSpace, OPEN_BRACE, OPEN_BRACKET, QUOTE } from '../text/characters';
import { EXCERPT_BYTES, excerptOf } from '../text/split-text';
import { decodeEntity, decodeHeaderTime, planOf } from './decode-json';
import { broken, CORRUPT, CUT_OFF, tooLarge, type Field, type Part } from './entity';
import { GOES_ON, keyAt, KEY_REACH_BYTES, SNAPSHOT_KEY, ValueEnd } from './json-outline';

/** What may stand between snapshots beside white space: the marks of a list, padding, and a byte-order mark. */
const BETWEEN = [OPEN_BRACKET, CLOSE_BRACKET, COMMA, 0x00, 0x1a, 0x1e, 0xef, 0xbb, 0xbf];

/** Cuts snapshots entity by entity, so that they may be of any size. They may stand back to back, or in a list. */
export async function* splitJson(
  content: ByteReader,
  fields: readonly Field[],
  reading: Reading,
): AsyncGenerator<Part[]> {
  const splitter = new JsonSplitter(fields, reading);
  // Nothing is decided without the largest entity in sight, so it does not matter where the stretches are cut.
  const reachBytes = reading.maxRecordBytes + 2 * KEY_REACH_BYTES;
  for (let isLast = false; !isLast;) {
    const bytes = await content.peek(2 * reachBytes);
    isLast = bytes.length < 2 * reachBytes;
    let at = 0;
    while (at < (isLast ? bytes.length : reachBytes)) at = splitter.step(bytes, at);
    if (isLast) splitter.finish();
    content.skipPeeked(at);
    yield splitter.parts.splice(0);
  }
}

class JsonSplitter {
  readonly parts: Part[] = [];
  private readonly plan: ReturnType<typeof planOf>;
  private place: 'between' | 'snapshot' | 'entities' | 'lost' = 'between';
  private entities = 0;
  /** The start of the open object, until it shows a header or entities. */
  private stranger: string | null = null;
  /** A value that is too large to be read, while it is being passed over. */
  private large: { end: ValueEnd; lengthBytes: number; excerpt: string } | null = null;

  constructor(
    private readonly fields: readonly Field[],
    private readonly reading: Reading,
  ) {
    this.plan = planOf(fields);
  }

  /** Reads what begins at a place, and returns the next. */
  step(bytes: Buffer, at: number): number {
    const code = bytes[at]!;
    if (this.large) return this.passLarge(bytes, at);
    if (this.place === 'lost') return this.findSnapshot(bytes, at);
    if (isJsonSpace(code) || code === COMMA) return at + 1;
    if (this.place === 'between') {
      if (code === OPEN_BRACE) [this.place, this.stranger] = ['snapshot', excerptAt(bytes, at)];
      else if (!BETWEEN.includes(code)) return this.breakOff(CORRUPT, bytes, at);
    } else if (this.place === 'entities') {
      if (code !== CLOSE_BRACKET) return this.readValue('entity', bytes, at);
      this.place = 'snapshot';
    } else if (code !== CLOSE_BRACE) return this.readMember(bytes, at);
    else {
      const reason = 'the record stands among snapshots, but has neither a header nor entities';
      if (this.stranger !== null) this.parts.push(broken(this.entities + 1, reason, this.stranger));
      this.parts.push({ kind: 'end', isWhole: true });
      this.place = 'between';
    }
    return at + 1;
  }

  finish(): void {
    if (this.place === 'snapshot' || this.place === 'entities') this.breakOff(CUT_OFF, Buffer.alloc(0), 0);
  }

  private readMember(bytes: Buffer, at: number): number {
    const key = keyAt(bytes, at);
    if (!key) return this.breakOff(bytes.includes(':', at) && bytes[at] !== OPEN_BRACE ? CORRUPT : CUT_OFF, bytes, at);
    if (key.name !== 'other') this.stranger = null;
    if (key.name !== 'entities' || bytes[key.end] !== OPEN_BRACKET) return this.readValue(key.name, bytes, key.end);
    this.place = 'entities';
    return key.end + 1;
  }

  private readValue(what: 'header' | 'entity' | 'entities' | 'other', bytes: Buffer, start: number): number {
    const { maxRecordBytes } = this.reading;
    const search = new ValueEnd();
    const stop = Math.min(start + maxRecordBytes, bytes.length);
    const end = search.find(bytes, start, stop);
    const raw = bytes.toString('latin1', start, end < 0 ? stop : end);
    if (end === start) return this.breakOff(CORRUPT, bytes, start);
    const isLarge = end === GOES_ON && stop < bytes.length;
    // Where a snapshot was cut off and the next one follows, that seems to be a part of it.
    if ((end < 0 && !isLarge) || SNAPSHOT_KEY.test(raw)) return this.breakOff(CUT_OFF, bytes, start);
    if (isLarge) {
      this.large = { end: search, lengthBytes: stop - start, excerpt: excerptOf(raw) };
      return stop;
    }
    // A feed that went through XML has its only entity in place of the list.
    if (what !== 'other' && raw !== 'null') this.decode(what === 'header', bytes.subarray(start, end));
    return end;
  }

  private decode(isHeader: boolean, bytes: Buffer): void {
    const text = this.reading.decode(bytes);
    try {
      if (isHeader) return void this.parts.push({ kind: 'header', time: decodeHeaderTime(text) });
      this.entities++;
      const values = decodeEntity(text, this.plan, this.fields.length);
      if (values) this.parts.push({ kind: 'entity', number: this.entities, values });
    } catch (error) {
      const reason = `the snapshot's ${isHeader ? 'header' : 'entity'} is corrupt (${messageOf(error)})`;
      this.parts.push(broken(Math.max(this.entities, 1), reason, text));
    }
  }

  private passLarge(bytes: Buffer, at: number): number {
    const large = this.large!;
    const stop = Math.min(at + this.reading.maxRecordBytes, bytes.length);
    const end = large.end.find(bytes, at, stop);
    large.lengthBytes += (end < 0 ? stop : end) - at;
    if (end === GOES_ON) return stop;
    this.large = null;
    if (end < 0) return this.breakOff(CUT_OFF, bytes, at);
    if (this.place === 'entities') {
      this.parts.push(tooLarge(++this.entities, large.lengthBytes, this.reading.maxRecordBytes, large.excerpt));
    }
    return end;
  }

  private breakOff(fault: string, bytes: Buffer, at: number): number {
    const reject = broken(this.entities + 1, `the snapshot ${fault}`, excerptAt(bytes, at) || '(no bytes)');
    this.parts.push(reject, { kind: 'end', isWhole: false });
    this.place = 'lost';
    return at;
  }

  private findSnapshot(bytes: Buffer, at: number): number {
    const quote = bytes.indexOf(QUOTE, at);
    if (quote !== at) return quote < 0 ? bytes.length : quote;
    if (SNAPSHOT_KEY.exec(bytes.toString('latin1', at, at + KEY_REACH_BYTES))?.index !== 0) return at + 1;
    this.place = 'snapshot';
    return at;
  }
}

function excerptAt(bytes: Buffer, at: number): string {
  return excerptOf(bytes.toString('latin1', at, at + EXCERPT_BYTES));
}
