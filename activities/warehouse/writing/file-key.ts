import { createHash } from 'node:crypto';

/** What a file's rows are filed under. A path can be longer than any engine indexes; 128 bits of its hash are not. */
export function fileKeyOf(path: string): string {
  return createHash('sha256').update(path).digest('hex').slice(0, 32);
}
