import { pathToFileURL } from 'node:url';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { Compressors } from 'hyparquet';
import type * as ColumnModule from 'hyparquet/types/column';
import type * as DataPageModule from 'hyparquet/types/datapage';
import type * as EncodingModule from 'hyparquet/types/encoding';
import type * as MetadataModule from 'hyparquet/types/metadata';
import { UnreadableFileError } from '../../../errors';
import { mayReferTooFar } from '../../bytes/unzstd';

/**
 * The library's parts for one page at a time. Its main entry reads no less than a column of a whole row group, with
 * every leaf of a struct. It may change these parts in any release, so its version is pinned, and each has a test.
 */
export type Hyparquet = Pick<typeof ColumnModule, 'parquetHeader' | 'readPage'> &
  Pick<typeof DataPageModule, 'decompressPage' | 'readDataPage' | 'readDataPageV2'> &
  Pick<typeof EncodingModule, 'readRleBitPackedHybrid'> &
  Pick<typeof MetadataModule, 'parquetMetadata' | 'parquetSchema'> & { compressors: Compressors };

let loaded: Promise<Hyparquet> | undefined;

export function loadHyparquet(): Promise<Hyparquet> {
  return (loaded ??= load());
}

async function load(): Promise<Hyparquet> {
  // These are ES modules, which Node 20 cannot require, and the compiler would turn a plain import() into a require.
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  const importUrl = new Function('url', 'return import(url)') as (url: string) => Promise<Partial<Hyparquet>>;
  const names = ['column', 'datapage', 'encoding', 'metadata'].map((name) => `hyparquet/src/${name}.js`);
  const urls = [...names, 'hyparquet-compressors'].map((name) => pathToFileURL(require.resolve(name)).href);
  const library = Object.assign({}, ...(await Promise.all(urls.map(importUrl)))) as Hyparquet;
  // Node's own are faster, and check gzip's sum.
  const native: Compressors = {
    GZIP: (input, length) => gunzipSync(input, { maxOutputLength: length + 1 }),
    BROTLI: (input, length) => brotliDecompressSync(input, { maxOutputLength: length + 1 }),
  };
  const ZSTD: Compressors['ZSTD'] = (input, length) => {
    if (!mayReferTooFar(input, length)) return library.compressors.ZSTD!(input, length);
    throw new UnreadableFileError('its Parquet page has a zstd window of 96 MiB or more: write it in smaller parts');
  };
  return { ...library, compressors: { ...library.compressors, ...native, ZSTD } };
}
