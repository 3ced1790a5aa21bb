import type { FileEntry } from '../mapping';
import { ByteReader } from './bytes/byte-reader';
import { asText } from './bytes/encodings';
import { unwrap, type Unpacking } from './bytes/unwrap';
import type { Problem } from './events/problem';
import type { FileSource, Ranges } from './file-source';
import { csv, isTable } from './formats/csv';
import { errorPage, hasEvents, isErrorPage } from './formats/error-page';
import { excel, isWorkbook } from './formats/excel';
import type { FileContent, Format } from './formats/format';
import { gtfsRealtime, isSnapshot, jsonSnapshots } from './formats/gtfs-realtime';
import { json, opensObjects, opensRows, RUN_INIT } from './formats/json';
import { isParquet, parquet } from './formats/parquet';
import { unread, unreadBinary, unreadText } from './formats/unread-forms';
import { declaredEncoding, outlineOf, xml } from './formats/xml';

/** A smaller file comes whole in the time of one range. */
const RANGED_FROM_BYTES = 256 * 1024;
const MAX_ERROR_PAGE_BYTES = 1024 * 1024;
const TEXT_HEAD_BYTES = 16 * 1024;

const PARQUET_NAME = /\.(parquet|parq|pq)$/i;
const TEXT_NAME = /\.(csv|tsv|txt|json|jsonl|ndjson|log|gz|zst)$/i;
const SNAPSHOT_NAME = /(\.(pb|pbf|proto|protobuf|gtfsrt)|(^|\/)feed)(\.gz|\.zst)?$/i;

interface OpenFile extends FileContent {
  format: Format;
  /** The names of the compressions around it. */
  packings: string[];
  /** Reads what the format has left unread, so that a checksum at the end is checked and the whole file is hashed. */
  drain(): Promise<void>;
  close(): Promise<void>;
}

/** Unpacks a file and tells its format by its bytes. Its name counts only where they are too broken to tell. */
export async function openFile(
  source: FileSource,
  entry: FileEntry | null,
  unpacking: Unpacking = {},
): Promise<OpenFile> {
  const ranges = await openParquetRanges(source, entry);
  if (ranges) {
    const content = new ByteReader(noBytes());
    return { format: parquet, content, ranges, packings: [], drain: async () => {}, close: () => ranges.close() };
  }
  const readers = [new ByteReader(source.read())];
  async function close(): Promise<void> {
    for (const reader of readers.toReversed()) await reader.close();
  }
  try {
    const { head, packings } = await unwrap(readers, source.path, unpacking);
    let format = binaryFormat(head, source.path, entry);
    if (!format) {
      const text = asText(readers.at(-1)!, head, entry?.encoding ?? declaredEncoding(head));
      if (text !== readers.at(-1)) readers.push(text);
      format = await textFormat(text, source.path, entry);
    }
    const content = readers.at(-1)!;
    return { format, content, packings, drain: async () => void (await content.skip(Infinity)), close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Ranges on a large Parquet file, and null for any other. Only a file that may be one costs the extra look. */
export async function openParquetRanges(source: FileSource, entry: FileEntry | null): Promise<Ranges | null> {
  if (!mayBeRanged(source, entry) || !source.openRanges) return null;
  const ranges = await source.openRanges();
  let isOne = false;
  try {
    isOne = isParquet(await ranges.read(0, Math.min(4, ranges.bytes)));
    return isOne ? ranges : null;
  } finally {
    if (!isOne) await ranges.close();
  }
}

/** Such a file is read, and hashed, by its ranges if it is Parquet. */
export function mayBeRanged({ path, bytes }: Pick<FileSource, 'path' | 'bytes'>, entry: FileEntry | null): boolean {
  return bytes > RANGED_FROM_BYTES && (PARQUET_NAME.test(path) || (entry !== null && !TEXT_NAME.test(path)));
}

function binaryFormat(head: Buffer, path: string, entry: FileEntry | null): Format | null {
  if (isParquet(head)) return parquet;
  if (isWorkbook(head)) return excel;
  const isStump = SNAPSHOT_NAME.test(path) && head.length < 4 && (head[0] ?? 0x0a) === 0x0a;
  if (isSnapshot(head) || isStump) return gtfsRealtime;
  const form = unreadBinary(head);
  return form && unread(form, entry);
}

async function textFormat(text: ByteReader, path: string, entry: FileEntry | null): Promise<Format> {
  const head = await text.peek(TEXT_HEAD_BYTES);
  const first = head.toString('latin1', 0, 1024).replace(/^(?:\xef\xbb\xbf|[^!-\xff])+/, '');
  if (opensObjects(first)) return jsonSnapshots(head, entry) ?? json();
  if (opensRows(first)) return json(entry ? null : unmapped('has lists of values'));

  const start = (await text.peek(MAX_ERROR_PAGE_BYTES)).toString('latin1');
  const form = unreadText(start, path);
  if (form) return unread(form, entry);
  const isPage = isErrorPage(start, SNAPSHOT_NAME.test(path));
  if (isPage && start.length < MAX_ERROR_PAGE_BYTES) return errorPage;
  if (!isPage && outlineOf(start) && !hasEvents(start)) return xml;
  // JSON whose first line is broken, as when a stream was cut into files by size.
  if (/(?:^|[\r\n])[ \t[]*\{\s*"[^"]|^[^\r\n]*\}\s*,?\s*\{\s*"[^"]/.test(start.slice(0, TEXT_HEAD_BYTES)))
    return json();
  if (entry && (entry.holds !== 'events' || entry.under !== null || isTable(head))) return csv;
  if (!isTable(head)) return json();
  return { ...json(unmapped('looks like CSV')), name: csv.name, sample: (...given) => csv.sample(...given) };
}

/** Each line is a reject, as in any text that has no events, but its reason shows the way on. */
function unmapped(looks: string): Problem {
  return { code: 'other_form', reason: `the file ${looks}, and no entry of the mapping matches it: ${RUN_INIT}` };
}

async function* noBytes(): AsyncGenerator<Buffer> {}
