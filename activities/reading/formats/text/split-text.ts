import type { ByteReader } from '../../bytes/byte-reader';
import { decodeExcerpt, type ByteText } from '../../bytes/byte-text';
import { MAX_CONTENT_LENGTH } from '../../limits';
import type { Reading } from '../../records/reading';
import type { RecordBatch } from '../../records/record-batch';
import type { LineCounter } from './line-counter';
import { PATTERN_REACH_BYTES, TextWindow } from './text-window';

/** The last reach of each window is copied again into the next, so a window should be a few reaches long. */
const REACHES_PER_WINDOW = 4;

/** Enough bytes to fill a reject's content and overflow it, in any script. */
export const EXCERPT_BYTES = 3 * MAX_CONTENT_LENGTH + 4;

/** Cuts a text into records. */
export interface Splitter {
  readonly lines: LineCounter;
  /** Reads records that begin before `stop`, until the batch is full, and returns where the next begins. */
  fill(window: TextWindow, start: number, stop: number): number;
  /** Deals with what is still open at the end of the text. */
  finish(): void;
}

/**
 * Shows a splitter the text in overlapping windows. Nothing is decided without the largest record in sight, so none is
 * ever met half-way, and the result does not depend on where the windows are cut.
 */
export async function* splitText(text: ByteReader, splitter: Splitter, reading: Reading): AsyncGenerator<RecordBatch> {
  const reachBytes = reading.maxRecordBytes + PATTERN_REACH_BYTES;
  for (;;) {
    const bytes = await text.peek(REACHES_PER_WINDOW * reachBytes);
    const isLast = bytes.length < REACHES_PER_WINDOW * reachBytes;
    const window = new TextWindow(bytes);
    const stop = isLast ? bytes.length : bytes.length - reachBytes;
    let index = 0;
    while (index < stop) {
      index = splitter.fill(window, index, stop);
      if (reading.isFull) yield reading.take();
    }
    if (isLast) return splitter.finish();
    splitter.lines.leaveWindow(bytes, index);
    text.skipPeeked(index);
  }
}

/** The start of a record, as a reject shows it. */
export function excerptOf(record: ByteText): string {
  return decodeExcerpt(record.slice(0, EXCERPT_BYTES));
}
