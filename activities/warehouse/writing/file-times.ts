import type { Span } from '../../time';
import { chunks } from '../chunks';
import { spanOf } from '../sql-time';
import type { Session } from '../warehouse';
import { fileKeyOf } from './ledger';

/** By path: from the first fix that each of these files gave to its last. Files that gave none are absent. */
export async function readFileTimes({ db }: Session, paths: string[]): Promise<Map<string, Span>> {
  const times = new Map<string, Span>();
  for (const chunk of chunks(paths)) {
    const pathsByKey = new Map(chunk.map((path) => [fileKeyOf(path), path]));
    const rows = await db('fm_batches')
      .whereIn('file_key', [...pathsByKey.keys()])
      .whereNotNull('start')
      .groupBy('file_key')
      .min({ start: 'start' })
      .max({ finish: 'finish' })
      .select<Array<Record<'file_key' | 'start' | 'finish', string>>>('file_key');
    for (const row of rows) times.set(pathsByKey.get(row.file_key)!, spanOf(row));
  }
  return times;
}
