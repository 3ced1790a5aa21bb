import zlib from 'node:zlib';
import { fromBufferPromise, type Entry, type ZipFile } from 'yauzl';
import { UnreadableFileError } from '../../../errors';
import type { ByteReader } from '../../bytes/byte-reader';
import { MAX_DECOMPRESSED_BYTES } from '../../limits';
import { damaged, MAX_PARTS, MAX_WORKBOOK_BYTES, MIB, overLimit } from './limits';

/** Node has it from 20.15 on. */
const { crc32 } = zlib as { crc32?: (bytes: Uint8Array, before: number) => number };

const AS_XLSX = 'save it as an Excel workbook (.xlsx) or as CSV';

/** Other zip archives, each by a name that it has. */
const OTHERS: [part: RegExp, what: string][] = [
  [/^xl\/workbook\.bin$/, `a binary Excel workbook (.xlsb): ${AS_XLSX}`],
  [/^content\.xml$/, `an OpenDocument file (.ods): ${AS_XLSX}`],
  [/^index\/document\.iwa$/, `a Numbers spreadsheet: ${AS_XLSX}`],
  [/^(?:word|ppt)\/[^/]+\.xml$/, 'a Word or PowerPoint document: export the positions as a workbook or as CSV'],
  [/\.kml$/, 'a KMZ archive: export the positions as GPX or CSV'],
];

/** The parts of a workbook, by their names in lower case. */
export class Archive {
  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
  ) {}

  static async open(content: ByteReader): Promise<Archive> {
    const bytes = await content.peek(MAX_WORKBOOK_BYTES + 1);
    if (bytes.length > MAX_WORKBOOK_BYTES) throw overLimit('or a zip archive of', MAX_WORKBOOK_BYTES / MIB, 'MiB');
    const entries = new Map<string, Entry>();
    try {
      // The names are only keys here, so those that would be unsafe as paths need not be refused.
      const zip = await fromBufferPromise(bytes, { decodeStrings: false });
      if (zip.entryCount > MAX_PARTS) throw overLimit('or a zip archive with', MAX_PARTS, 'parts');
      for await (const entry of zip.eachEntry()) {
        entries.set(entry.fileNameRaw.toString().replaceAll('\\', '/').replace(/^\//, '').toLowerCase(), entry);
      }
      return new Archive(zip, entries);
    } catch (error) {
      if (error instanceof UnreadableFileError) throw error;
      throw new UnreadableFileError('it is a workbook or a zip archive that is cut off or damaged: copy it again');
    }
  }

  /** Throws unless this part makes it a workbook of a size that may be read. */
  checkWorkbook(part: string): void {
    if (!this.entries.has(part) || !/^(?!word\/|ppt\/).*\.xml$/.test(part)) {
      const names = [...this.entries.keys()];
      const other = OTHERS.find(([pattern]) => names.some((name) => pattern.test(name)));
      throw new UnreadableFileError(`it is ${other?.[1] ?? 'a zip archive: unpack it into the lake'}`);
    }
    // No part is unpacked beyond the size that the directory gives.
    const totalBytes = [...this.entries.values()].reduce((sum, entry) => sum + entry.uncompressedSize, 0);
    if (totalBytes > MAX_DECOMPRESSED_BYTES) throw overLimit('that unpacks to', MAX_DECOMPRESSED_BYTES / MIB, 'MiB');
  }

  /** Unpacked. Undefined for a part that is not there. */
  bytesOf(part: string): number | undefined {
    return this.entries.get(part)?.uncompressedSize;
  }

  async *textOf(part: string): AsyncGenerator<string> {
    const entry = this.entries.get(part);
    if (!entry) throw damaged(`it lacks ${part}`);
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    let checksum = 0;
    try {
      for await (const chunk of (await this.zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        decoder ??= new TextDecoder(chunk[0] === 0xff ? 'utf-16le' : chunk[0] === 0xfe ? 'utf-16be' : 'utf-8');
        checksum = crc32?.(chunk, checksum) ?? entry.crc32;
        yield decoder.decode(chunk, { stream: true });
      }
    } catch (error) {
      throw damaged(`${part}: ${(error as Error).message}`);
    }
    if (checksum !== entry.crc32) throw damaged(`the checksum of ${part} is wrong`);
  }
}
