import type { Knex } from 'knex';
import type { RecordBatch } from '../../reading/fleet-event';
import type { Session } from '../warehouse';
import { fileKeyOf } from './file-key';
import type { FileCounts } from './ledger';
import { RecordBuffer } from './record-buffer';
import { writeRecords } from './write-records';

/** Takes in one file's records, and returns its counts. */
export type AddFile = (
  path: string,
  batches: AsyncIterable<RecordBatch> | Iterable<RecordBatch>,
) => Promise<FileCounts>;

/**
 * Writes all that `fill` adds, in the caller's transaction. One buffer fills while the one before it is written, so
 * parsing and the database work side by side, and memory holds two buffers whatever the size of the files.
 */
export async function withRecordWriter<T>(
  transaction: Session,
  keysDb: Knex,
  fill: (addFile: AddFile) => Promise<T>,
): Promise<T> {
  let buffer = new RecordBuffer();
  let part = 0;
  let writing: Promise<void> = Promise.resolve();
  let settled = writing;

  const flush = async (): Promise<void> => {
    await writing;
    writing = writeRecords(transaction, keysDb, buffer, part++);
    settled = writing.catch(() => undefined);
    buffer = new RecordBuffer();
  };

  try {
    const result = await fill(async (path, batches) => {
      const fileKey = fileKeyOf(path);
      const counts: FileCounts = { eventsRead: 0, eventsRejected: 0, fixes: 0, misdatedFixes: 0 };
      for await (const batch of batches) {
        buffer.add(fileKey, batch, counts);
        if (buffer.full) await flush();
      }
      return counts;
    });
    await flush();
    await writing;
    return result;
  } finally {
    // No statement may follow the rollback.
    await settled;
  }
}
