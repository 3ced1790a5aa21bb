import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadHyparquet } from '../../../activities/reading/formats/parquet/hyparquet';

const readerOn = (bytes) => ({ view: new DataView(Uint8Array.from(bytes).buffer), offset: 0 });
const element = { name: 'n', type: 'INT32', repetition_type: 'OPTIONAL' };
const schemaPath = [
  { element: { name: 'root' }, children: [{}] },
  { element, children: [] },
];
const COLUMN = { type: 'INT32', element, schemaPath, codec: 'UNCOMPRESSED' };
/** The levels 1, 0, 1 packed in bits, and the two values that they stand for. */
const LEVELS = [3, 0b101];
const VALUES = [7, 0, 0, 0, 9, 0, 0, 0];
const outlineOf = (page) => [page.dataPage, page.definitionLevels, page.repetitionLevels].map((part) => [...part]);

/** Each function, called as the reader calls it, and what the reader expects of it. */
const USES = {
  'column.js': {
    parquetHeader(parquetHeader) {
      const reader = readerOn([0x15, 0, 0x15, 28, 0x15, 24, 0x15, 10, 0x1c, 0x15, 6, 0x15, 0, 0, 0, 0xff]);
      const { type, uncompressed_page_size, compressed_page_size, crc, data_page_header: page } = parquetHeader(reader);
      assert.deepEqual(
        [type, uncompressed_page_size, compressed_page_size, crc, page.num_values, page.encoding, reader.offset],
        ['DATA_PAGE', 14, 12, 5, 3, 'PLAIN', 15],
      );
    },
    readPage(readPage) {
      const sizes = { compressed_page_size: 8, uncompressed_page_size: 8 };
      const header = { type: 'DICTIONARY_PAGE', ...sizes, dictionary_page_header: { num_values: 2 } };
      assert.deepEqual([...readPage(readerOn(VALUES), header, COLUMN, undefined, 0).data], [7, 9]);
    },
  },
  'datapage.js': {
    decompressPage(decompressPage) {
      const compressors = { GZIP: (input, length) => new Uint8Array(length).fill(input[0]) };
      assert.deepEqual([...decompressPage(Uint8Array.of(7), 2, 'GZIP', compressors)], [7, 7]);
    },
    readDataPage(readDataPage) {
      const bytes = Uint8Array.of(LEVELS.length, 0, 0, 0, ...LEVELS, ...VALUES);
      const page = readDataPage(bytes, { num_values: 3, encoding: 'PLAIN' }, COLUMN);
      assert.deepEqual(outlineOf(page), [[7, 9], [1, 0, 1], []]);
    },
    readDataPageV2(readDataPageV2) {
      const lengths = { definition_levels_byte_length: LEVELS.length, repetition_levels_byte_length: 0 };
      const data_page_header_v2 = { num_values: 3, num_nulls: 1, encoding: 'PLAIN', ...lengths };
      const header = { uncompressed_page_size: 10, data_page_header_v2 };
      const page = readDataPageV2(Uint8Array.of(...LEVELS, ...VALUES), header, COLUMN);
      assert.deepEqual(outlineOf(page), [[7, 9], [1, 0, 1], []]);
    },
  },
  'encoding.js': {
    readRleBitPackedHybrid(readRleBitPackedHybrid) {
      // With no length given, the first four bytes hold it.
      for (const [bytes, length] of [[LEVELS, 2], [[2, 0, 0, 0, ...LEVELS]]]) {
        const [reader, levels] = [readerOn(bytes), new Uint8Array(3)];
        readRleBitPackedHybrid(reader, 1, levels, length);
        assert.deepEqual([[...levels], reader.offset], [[1, 0, 1], bytes.length]);
      }
    },
  },
  'metadata.js': {
    parquetMetadata(parquetMetadata) {
      const file = readFileSync(join(__dirname, 'fixtures', 'duckdb.parquet'));
      const footer = file.subarray(-8 - file.readUInt32LE(file.length - 8));
      assert.equal(parquetMetadata(footer, { geoparquet: false }).num_rows, 24n);
    },
    parquetSchema(parquetSchema) {
      const { children } = parquetSchema({ schema: [{ name: 'root', num_children: 1 }, element] });
      assert.deepEqual([children[0].element, children[0].children], [element, []]);
    },
  },
};

describe("hyparquet's inner modules, which a new version may change without notice", () => {
  for (const [file, uses] of Object.entries(USES)) {
    for (const [name, use] of Object.entries(uses)) {
      it(`still have ${name} in src/${file}, as the Parquet reader calls it`, async () => {
        try {
          const found = (await loadHyparquet())[name];
          assert.equal(typeof found, 'function', 'It is not exported.');
          use(found);
        } catch (cause) {
          const advice = 'Mend hyparquet.ts and its callers in formats/parquet, or keep the earlier version.';
          throw new Error(`hyparquet has moved or changed ${name}. ${advice}\n${cause.message}`, { cause });
        }
      });
    }
  }
});
