import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { FleetmeterError } from '../../activities/errors';

/** Throws unless the downloaded file has the given SHA-256. */
export async function verifyChecksum(path: string, expectedSha256: string): Promise<void> {
  const sha256 = createHash('sha256')
    .update(await readFile(path))
    .digest('hex');
  if (sha256 === expectedSha256.toLowerCase()) return;
  throw new FleetmeterError(
    `The download ${basename(path)} has the wrong checksum (SHA-256 ${sha256}, expected ${expectedSha256}), ` +
      'so it was thrown away. Try again; if it happens again, check your proxy or package mirror, ' +
      "or put Temporal's CLI on PATH yourself.",
  );
}
