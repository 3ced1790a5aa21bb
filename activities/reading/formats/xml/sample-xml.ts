import { Readable } from 'node:stream';
import { ByteReader } from '../../bytes/byte-reader';
import { MAX_RECORD_BYTES } from '../../limits';
import { SAMPLE_BYTES, type Sample } from '../format';
import { withParents } from '../nested-rows';
import { ElementStream, type ElementVisitor } from './element-stream';
import { ElementTree } from './element-tree';
import { OUTLINE_BYTES, outlineOf } from './outline';
import { RecordFinder } from './record-finder';

/** A parent's attributes, its children, and theirs. */
const NEAR_PATH = /^[^.]+(?:\.[^.]+)?$/;
/** Around the records of a standard, all else is about the document: its maker, its time, its waypoints. */
const NAME_PATH = /^name$/;

/** The records at the start of a document. With no `given` element, its standard or its shape tells which they are. */
export async function sampleXml(content: ByteReader, maxRecords: number, given?: string): Promise<Sample> {
  const bytes = await content.peek(SAMPLE_BYTES);
  const standard = outlineOf(bytes.toString('latin1', 0, OUTLINE_BYTES))?.under;
  const under = given ?? standard ?? (await visit(bytes, new ElementTree())).visitor.findRecords();
  if (under === undefined) return { records: [], notUtf8: false };
  const isWanted = (path: string): boolean => given !== undefined || (standard ? NAME_PATH : NEAR_PATH).test(path);
  const { visitor, notUtf8 } = await visit(bytes, new RecordFinder(under, isWanted, MAX_RECORD_BYTES));
  return { under, records: withParents(visitor.found.slice(0, maxRecords)), notUtf8 };
}

async function visit<T extends ElementVisitor>(bytes: Buffer, visitor: T): Promise<{ visitor: T; notUtf8: boolean }> {
  const stream = new ElementStream(new ByteReader(Readable.from([bytes])), visitor, MAX_RECORD_BYTES);
  while (await stream.next());
  return { visitor, notUtf8: stream.notUtf8 };
}
