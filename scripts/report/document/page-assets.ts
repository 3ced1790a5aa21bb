import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { TILE_ORIGIN } from '../shared/tiles';

/** The page's script or style sheet, as the build bundled it. */
export function pageAsset(name: 'page.js' | 'page.css'): string {
  const path = join(dirname(require.resolve('fleetmeter/package.json')), 'dist', 'report', name);
  // HTML turns every line end into a line feed before the browser compares the text with its hash.
  return readFileSync(path, 'utf8').replace(/\r\n?/g, '\n');
}

/** Allows this one style sheet, this one script, and of the whole network only the map's tiles. */
export function securityPolicy(style: string, script: string | null): string {
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  return [
    "default-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    `style-src ${hash(style)}`,
    ...(script === null ? [] : [`script-src ${hash(script)}`, `img-src data: ${TILE_ORIGIN}`]),
  ].join('; ');
}
