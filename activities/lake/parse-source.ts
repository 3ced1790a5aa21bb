import { realpathSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UsageError } from '../errors';

export interface S3Source {
  kind: 's3';
  bucket: string;
  /** Empty, or with a closing slash. */
  prefix: string;
  location: string;
}

export type Source = S3Source | { kind: 'folder'; path: string };

const ADVICE = 'Give a folder, a file, or s3://bucket/prefix.';

/** No message repeats the source beyond its scheme, because a URL may hold a password. */
export function parseSource(source: string): Source {
  if (source.trim() === '') throw new UsageError(`The source is empty. ${ADVICE}`);
  const [, scheme, rest = ''] = /^([a-z][a-z\d+.-]+):\/\/(.*)$/is.exec(source) ?? [];
  // A shell expands ~ neither after `--source=` nor in a file of settings.
  if (scheme === undefined) return { kind: 'folder', path: resolve(source.replace(/^~(?=$|[/\\])/, homedir)) };
  if (/^s3[an]?$/i.test(scheme)) return parseS3(rest);
  if (/^file$/i.test(scheme)) return parseFileUrl(source);
  if (/^gc?s$/i.test(scheme)) {
    throw new UsageError(
      `The source starts with ${scheme}://. Google Cloud Storage is read through its S3 endpoint: write ` +
        's3://bucket/prefix, and set AWS_ENDPOINT_URL=https://storage.googleapis.com.',
    );
  }
  throw new UsageError(
    `The source starts with ${scheme}://, which is no kind of lake that Fleetmeter reads. ${ADVICE}`,
  );
}

function parseS3(rest: string): S3Source {
  const [bucket = '', ...folders] = rest.split('/');
  if (!/^[\w.-]+$/.test(bucket)) {
    throw new UsageError(
      'The source does not start with the name of a bucket. Write it like s3://bucket/prefix; credentials go in ' +
        'AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and a server of your own in AWS_ENDPOINT_URL.',
    );
  }
  const path = folders.join('/').replace(/^\/+|\/+$/g, '');
  return { kind: 's3', bucket, prefix: path && `${path}/`, location: `s3://${bucket}${path && `/${path}`}` };
}

function parseFileUrl(source: string): Source {
  try {
    return { kind: 'folder', path: resolve(fileURLToPath(source)) };
  } catch {
    throw new UsageError('The source is a file:// URL that names no folder on this machine. Give the plain path.');
  }
}

/** The `location` that the opened lake would have. It uses no network, and the lake need not exist yet. */
export function lakeLocation(source: string): string {
  const parsed = parseSource(source);
  return parsed.kind === 's3' ? parsed.location : realPathOf(parsed.path);
}

/** Whether a source is the lake at `root`, or one file of it. With no network, a key passes for a file by its ending. */
export function isSourceOf(source: string, root: string): boolean {
  const parsed = parseSource(source);
  if (lakeLocation(source) === root) return true;
  if (parsed.kind === 's3') return parsed.location.replace(/\/[^/]+\.\w+$/, '') === root;
  return realPathOf(dirname(parsed.path)) === root && !statSync(parsed.path, { throwIfNoEntry: false })?.isDirectory();
}

function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
  }
}
