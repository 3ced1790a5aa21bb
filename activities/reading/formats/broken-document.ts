import { UnreadableFileError } from '../../errors';
import type { Problem } from '../events/problem';
import type { Reading } from '../records/reading';

/** The place from which a document cannot be read on, since it is no longer sure whose records follow. */
export interface Break extends Problem {
  line: number;
  content: string;
  /** The records before it that still waited for a value of their parent. */
  orphans: number;
}

/** One reject stands for no more than a record's worth of bytes. More would be a missing day that passes for one line. */
export function checkLoss({ maxRecordBytes }: Reading, { line, reason }: Break, lostBytes: number): void {
  if (lostBytes <= maxRecordBytes) return;
  const limit = maxRecordBytes.toLocaleString('en-US');
  throw new UnreadableFileError(`at line ${line}, ${reason}, and more than ${limit} bytes after that cannot be read`);
}

export function rejectRest(reading: Reading, { line, code, reason, content, orphans }: Break): void {
  const records = orphans === 1 ? '1 record before it, which needs' : `${orphans} records before it, which need`;
  const lost = orphans === 0 ? '' : `, nor ${orphans === 1 ? 'is' : 'are'} ${records} a value from there`;
  reading.reject(line, { code, reason: `${reason}; the rest of it is not read${lost}` }, content);
}
