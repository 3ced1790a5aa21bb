import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { parseSource } from './parse-source';

/** The `location` that the opened lake would have. It uses no network, and the lake need not exist yet. */
export function lakeLocation(source: string): string {
  const parsed = parseSource(source);
  return parsed.kind === 's3' ? parsed.location : realPathOf(parsed.path);
}

function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
  }
}
