import { gunzipSync } from 'node:zlib';
import { messageOf, UnreadableFileError } from '../errors';
import type { RecordBatch } from './fleet-event';
import { MAX_BATCH_RECORDS, MAX_CONTENT_LENGTH } from './limits';
import { isProblem, parseEvent, type Problem } from './parse-event';
import { storableText } from './storable-text';

/** The records of one JSON Lines file, in batches. */
export async function* readRecords(bytes: AsyncIterable<Buffer>): AsyncGenerator<RecordBatch> {
  const chunks: Buffer[] = [];
  for await (const chunk of bytes) chunks.push(chunk);
  let all: Buffer = Buffer.concat(chunks);
  try {
    if (all[0] === 0x1f && all[1] === 0x8b) all = gunzipSync(all);
  } catch (error) {
    throw new UnreadableFileError(`the gzip data is cut off or corrupt (${messageOf(error)})`);
  }
  let batch: RecordBatch = { events: [], rejects: [] };
  for (const [index, line] of all.toString().split('\n').entries()) {
    if (!line.trim()) continue;
    let result: ReturnType<typeof parseEvent>;
    try {
      result = parseEvent(JSON.parse(line.trim()));
    } catch {
      result = { code: 'invalid_json', reason: 'the record is not valid JSON' } satisfies Problem;
    }
    if (!isProblem(result)) batch.events.push(result);
    else batch.rejects.push({ line: index + 1, ...result, content: storableText(line, MAX_CONTENT_LENGTH) });
    if (batch.events.length + batch.rejects.length === MAX_BATCH_RECORDS) {
      yield batch;
      batch = { events: [], rejects: [] };
    }
  }
  if (batch.events.length + batch.rejects.length > 0) yield batch;
}
