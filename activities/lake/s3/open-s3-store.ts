import { type _Object, ListObjectsV2Command, paginateListObjectsV2, type S3Client } from '@aws-sdk/client-s3';
import type { LakeFile } from '../lake';
import { onlyFileOf } from '../narrow-store';
import type { S3Source } from '../parse-source';
import { splitPath } from '../paths/partition-of';
import type { Entry, ListHints, Store } from '../store';
import { connectToBucket } from './connect-to-bucket';
import type { S3Connection } from './create-s3-client';
import { openObjectRanges, readObject } from './read-object';
import { listingsByRun } from './run-listings';
import { s3Fault } from './s3-fault';

export async function openS3Store(source: S3Source): Promise<Store> {
  const { isFile, ...connection } = await connectToBucket(source);
  if (!isFile) return storeAt(source, connection);
  const { folder, name } = splitPath(source.prefix.slice(0, -1));
  const above = { ...source, prefix: folder, location: source.location.slice(0, -name.length - 1) };
  return onlyFileOf(storeAt(above, connection), name, source.location);
}

function storeAt({ bucket, prefix, location }: S3Source, { client, server }: S3Connection): Store {
  const fail = (error: unknown): never => {
    throw s3Fault(error, { bucket, server });
  };
  const store: Store = {
    location,
    list: (folder, hints) => listObjects(client, bucket, prefix + folder, hints).catch(fail),
    async stat(path) {
      // A key is the first of those that start with it. Unlike HEAD, a listing that fails says why.
      const request = new ListObjectsV2Command({ Bucket: bucket, Prefix: prefix + path, MaxKeys: 1 });
      const object = (await client.send(request).catch(fail)).Contents?.[0];
      return object?.Key === prefix + path ? { path, ...factsOf(object) } : null;
    },
    async *read(path) {
      try {
        yield* readObject(client, bucket, prefix + path);
      } catch (error) {
        fail(error);
      }
    },
    async openRanges(path) {
      const ranges = await openObjectRanges(client, bucket, prefix + path).catch(fail);
      return { ...ranges, read: (start, end) => ranges.read(start, end).catch(fail) };
    },
    forRun: (runId) => ({ ...store, list: listerFor(runId) }),
    close: () => client.destroy(),
  };
  const listerFor = listingsByRun((folder, hints) => store.list(folder, hints));
  return store;
}

function factsOf({ ETag, Size = 0 }: _Object): Omit<LakeFile, 'path'> {
  return { bytes: Size, stamp: ETag ? `${Size}-${ETag.replaceAll('"', '')}` : null };
}

/** `folder` is the whole start of the keys, with the lake's own prefix. */
async function listObjects(
  client: S3Client,
  bucket: string,
  folder: string,
  { namePrefix = '', deep }: ListHints,
): Promise<Entry[]> {
  const entries: Entry[] = [];
  const folders = new Set<string>();
  const request = { Bucket: bucket, Prefix: folder + namePrefix, Delimiter: deep ? undefined : '/' };
  for await (const page of paginateListObjectsV2({ client }, request)) {
    for (const { Prefix = '' } of page.CommonPrefixes ?? []) {
      const name = Prefix.slice(folder.length, -1);
      if (!folders.has(name)) entries.push({ name, kind: 'folder' });
      folders.add(name);
    }
    for (const object of page.Contents ?? []) {
      const name = (object.Key ?? '').slice(folder.length);
      for (let cut = name.indexOf('/'); cut >= 0; cut = name.indexOf('/', cut + 1)) folders.add(name.slice(0, cut));
      if (name !== '' && !name.endsWith('/')) entries.push({ name, kind: 'file', facts: factsOf(object) });
    }
  }
  // Tools mark a folder with an empty object of its name, with or without the slash.
  return entries.filter(({ name, facts }) => !(facts?.bytes === 0 && folders.has(name)));
}
