import * as zlib from 'node:zlib';
import type { ColumnDecoder, PageHeader } from 'hyparquet/src/types';
import { UnreadableFileError } from '../../../errors';
import { ByteReader } from '../../bytes/byte-reader';
import { MAX_PARQUET_PAGE_VALUES, MAX_PARQUET_PART_BYTES } from '../../limits';
import { converterOf, isNumeric } from './convert-values';
import type { Leaf } from './leaves';
import { bytesOf, chunksOf, corrupt, decoding, tooLarge, type Chunk, type ParquetFile } from './parquet-file';

const HEADER_BYTES = [1024, 16 * 1024 * 1024];
/** A page is converted so many values at a time. */
const SLICE_VALUES = 65_536;
/** Node has it from 20.15. */
const { crc32 } = zlib as { crc32?: (bytes: Uint8Array) => number };

/** A value for each of some rows, or an array where all the items of a list are asked for. */
export type Values = unknown[] | Float64Array;

interface Page {
  /** Only those that are not null. */
  values: ArrayLike<unknown>;
  /** Whether `values` are numbers in the dictionary. */
  isCoded: boolean;
  /** Each is empty where the column has no such levels. */
  definitions: ArrayLike<number>;
  repetitions: ArrayLike<number>;
}

/** A column's value for every row, a page at a time. So memory depends on the size of a page, and not of a row group. */
export async function* readColumn(
  file: ParquetFile,
  leaf: Leaf,
  decodeBytes: (bytes: Buffer) => unknown,
): AsyncGenerator<Values> {
  const input = new ByteReader(bytesOf(file, leaf));
  try {
    for (const chunk of chunksOf(file, leaf)) {
      const decoder = decoding(() => new ChunkDecoder(file, leaf, chunk, decodeBytes));
      let leftBytes = chunk.end - chunk.start;
      while (leftBytes > 0 && !decoder.isComplete) {
        const { header, headerBytes } = await readHeader(file, input, leftBytes);
        const size = header.compressed_page_size;
        if (!(size >= 0 && headerBytes + size <= leftBytes)) throw corrupt('a page lies outside its column');
        if (Math.max(size, header.uncompressed_page_size) > MAX_PARQUET_PART_BYTES) throw tooLarge('page');
        const bytes = (await input.take(headerBytes + size)).subarray(headerBytes);
        leftBytes -= headerBytes + size;
        const slices = decoder.rowsOf(header, bytes);
        for (let rows; (rows = decoding(() => slices.next().value));) yield rows;
      }
      yield decoder.finish();
      await input.skip(leftBytes);
    }
  } finally {
    await input.close();
  }
}

/** A header does not say how long it is, and one with statistics of long texts is long. */
async function readHeader(
  { library }: ParquetFile,
  input: ByteReader,
  leftBytes: number,
): Promise<{ header: PageHeader; headerBytes: number }> {
  for (const size of HEADER_BYTES) {
    const reader = readerOn(await input.peek(Math.min(size, leftBytes)));
    try {
      const header = library.parquetHeader(reader);
      const hasSizes = [header.compressed_page_size, header.uncompressed_page_size].every(Number.isInteger);
      if (reader.offset < size && hasSizes) return { header, headerBytes: reader.offset };
    } catch {
      // Tried again with more bytes.
    }
  }
  throw corrupt("a page's header is broken");
}

/** Decodes the pages of one column in one row group. */
class ChunkDecoder {
  private readonly column: ColumnDecoder;
  private readonly convert: (raw: never) => unknown;
  private readonly maxDefinition: number;
  /** The least definition of an item that is there, though it may be null. Less stands for an empty list. */
  private readonly itemDefinition: number;
  private dictionary: Values = [];
  private rows = 0;
  /** In a column of lists, a row may go on in the next page, so the last one is held back. */
  private openRow: { items: number; value: unknown } | null = null;

  constructor(
    private readonly file: ParquetFile,
    private readonly leaf: Leaf,
    private readonly chunk: Chunk,
    decodeBytes: (bytes: Buffer) => unknown,
  ) {
    const { schemaPath } = leaf;
    const { element } = schemaPath.at(-1)!;
    const { compressors } = file.library;
    this.column = { type: element.type, element, schemaPath, codec: chunk.codec, compressors } as ColumnDecoder;
    this.convert = converterOf(element, file.metadata.created_by ?? '', decodeBytes);
    const levels = schemaPath.slice(1).filter((node) => node.element.repetition_type !== 'REQUIRED');
    this.maxDefinition = levels.length;
    this.itemDefinition = levels.findIndex((node) => node.element.repetition_type === 'REPEATED') + 1;
  }

  get isComplete(): boolean {
    return this.leaf.item === null && this.rows >= this.chunk.rows;
  }

  *rowsOf(header: PageHeader, bytes: Buffer): Generator<Values, undefined> {
    const data = header.data_page_header ?? header.data_page_header_v2;
    const count = (data ?? header.dictionary_page_header)?.num_values;
    if (count === undefined && header.type === 'INDEX_PAGE') return;
    if (count === undefined || !(count >= 0)) throw corrupt("a page's header is broken");
    const isCoded =
      data !== undefined &&
      (data.encoding.endsWith('DICTIONARY') || (data.encoding === 'RLE' && this.column.type !== 'BOOLEAN'));
    if (count > MAX_PARQUET_PAGE_VALUES.coded) throw tooMany('page', 'coded');
    if (count > MAX_PARQUET_PAGE_VALUES.plain && !isCoded) throw tooMany('page with no dictionary', 'plain');
    if (header.crc !== undefined && crc32 && crc32(bytes) !== header.crc >>> 0) throw corrupt('a checksum is wrong');
    if (header.type === 'DICTIONARY_PAGE') {
      const { data = [] } = this.file.library.readPage(readerOn(bytes), header, this.column, undefined, 0);
      this.dictionary = this.toValues({ values: data, isCoded: false, definitions: [], repetitions: [] }, count);
      return;
    }
    for (const [page, length] of this.slices(this.decode(header, bytes, count, isCoded), count)) {
      const values = this.toValues(page, length);
      const rows = this.leaf.item === null ? values : this.pickItems(values, page);
      this.rows += rows.length;
      if (this.rows > this.chunk.rows) throw corrupt('a column has too many rows');
      yield rows;
    }
  }

  private *slices(page: Page, count: number): Generator<[slice: Page, count: number]> {
    if (count <= SLICE_VALUES) return void (yield [page, count]);
    const cut = <Value>(values: ArrayLike<Value>, start: number, end: number): Value[] =>
      (values as Value[]).slice(start, end);
    for (let start = 0, first = 0; start < count; start += SLICE_VALUES) {
      const end = Math.min(count, start + SLICE_VALUES);
      const [definitions, repetitions] = [cut(page.definitions, start, end), cut(page.repetitions, start, end)];
      let next = first + end - start;
      for (const level of definitions) if (level !== this.maxDefinition) next--;
      // The last slice takes all that is left, so that a surplus shows.
      const values = cut(page.values, first, end < count ? next : Infinity);
      yield [{ ...page, values, definitions, repetitions }, end - start];
      first = next;
    }
  }

  finish(): unknown[] {
    const rows = this.openRow ? [this.openRow.value] : [];
    if (this.rows + rows.length !== this.chunk.rows) throw corrupt('a column has too few rows');
    return rows;
  }

  private decode(header: PageHeader, bytes: Buffer, count: number, isCoded: boolean): Page {
    const { library } = this.file;
    const { codec, compressors } = this.column;
    const { data_page_header: v1, data_page_header_v2: v2, uncompressed_page_size: size } = header;
    const unpack = (packed: Uint8Array, length: number): Uint8Array =>
      length === 0 || v2?.is_compressed === false ? packed : library.decompressPage(packed, length, codec, compressors);
    if (!isCoded) {
      const page = v1
        ? library.readDataPage(unpack(bytes, size), v1, this.column)
        : library.readDataPageV2(bytes, header, this.column);
      return {
        values: page.dataPage,
        isCoded: false,
        definitions: page.definitionLevels,
        repetitions: page.repetitionLevels,
      };
    }

    // The library would put the numbers in a plain array, which a corrupt run length grows until the process dies.
    let reader = readerOn(v1 ? unpack(bytes, size) : bytes);
    const readLevels = (max: number, length: number | undefined): Uint8Array => {
      const levels = new Uint8Array(max > 0 ? count : 0);
      if (max > 0) library.readRleBitPackedHybrid(reader, 32 - Math.clz32(max), levels, length);
      else reader.offset += length ?? 0;
      return levels;
    };
    const repetitions = readLevels(this.leaf.item === null ? 0 : 1, v2?.repetition_levels_byte_length);
    const definitions = readLevels(this.maxDefinition, v2?.definition_levels_byte_length);
    if (!v1) reader = readerOn(unpack(bytes.subarray(reader.offset), size - reader.offset));
    let present = count;
    for (const level of definitions) if (level !== this.maxDefinition) present--;
    const bitWidth = present > 0 ? reader.view.getUint8(reader.offset++) : 0;
    const values = bitWidth <= 8 ? new Uint8Array(present) : new Int32Array(present);
    if (bitWidth > 0) library.readRleBitPackedHybrid(reader, bitWidth, values, reader.view.byteLength - reader.offset);
    return { values, isCoded: true, definitions, repetitions };
  }

  /** Converts a page's values, and puts the nulls between them. */
  private toValues({ values, isCoded, definitions }: Page, count: number): Values {
    const { dictionary, convert, maxDefinition } = this;
    const { element } = this.column;
    let present = values;
    if (isCoded) present = lookUp(values as Int32Array, dictionary);
    else if (!(values instanceof Float64Array)) {
      const converted = isNumeric(element) ? new Float64Array(values.length) : new Array<unknown>(values.length);
      for (let n = 0; n < values.length; n++) converted[n] = convert(values[n] as never);
      present = converted;
    }
    if (present.length === count) return present as Values;
    const all = isNumeric(element) ? new Float64Array(count).fill(NaN) : new Array<unknown>(count).fill(null);
    let next = 0;
    for (let n = 0; n < count; n++) if (definitions[n] === maxDefinition) all[n] = present[next++];
    if (next !== present.length) throw corrupt('a page has too few or too many values');
    return all;
  }

  private pickItems(values: Values, { repetitions, definitions }: Page): unknown[] {
    const { item } = this.leaf;
    const rows: unknown[] = [];
    values.forEach((value: unknown, n: number) => {
      if (repetitions[n] === 0 && this.openRow) rows.push(this.openRow.value);
      if (repetitions[n] === 0 || !this.openRow) this.openRow = { items: 0, value: item === 'all' ? [] : null };
      const row = this.openRow;
      if (row.items++ === item) row.value = value;
      if (item !== 'all' || definitions[n]! < this.itemDefinition) return;
      if ((row.value as unknown[]).push(value) > MAX_PARQUET_PAGE_VALUES.plain) throw tooMany('list', 'plain');
    });
    return rows;
  }
}

function tooMany(part: string, kind: 'coded' | 'plain'): UnreadableFileError {
  const limit = MAX_PARQUET_PAGE_VALUES[kind].toLocaleString('en-US');
  return new UnreadableFileError(`its Parquet ${part} has over ${limit} values: write it in smaller parts`);
}

function lookUp(codes: Int32Array, dictionary: Values): Values {
  const values = dictionary instanceof Float64Array ? new Float64Array(codes.length) : new Array<unknown>(codes.length);
  for (let n = 0; n < codes.length; n++) {
    const code = codes[n]!;
    if (code < 0 || code >= dictionary.length) throw corrupt('a value is not in its dictionary');
    values[n] = dictionary[code];
  }
  return values;
}

function readerOn(bytes: Uint8Array): { view: DataView; offset: number } {
  return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
}
