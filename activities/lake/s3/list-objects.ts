import { type _Object, paginateListObjectsV2, type S3Client } from '@aws-sdk/client-s3';
import type { LakeFile } from '../lake';
import type { Entry, ListHints } from '../store';

export function factsOf({ ETag, Size = 0 }: _Object): Omit<LakeFile, 'path'> {
  return { bytes: Size, stamp: ETag ? `${Size}-${ETag.replaceAll('"', '')}` : null };
}

/** `folder` is the whole start of the keys, with the lake's own prefix. */
export async function listObjects(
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
