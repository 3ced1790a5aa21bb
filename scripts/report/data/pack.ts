import { gzipSync } from 'node:zlib';

/** JSON, gzipped, in base64: small, and free of any character that HTML could take for markup. */
export function pack(value: unknown): string {
  return gzipSync(JSON.stringify(value)).toString('base64');
}

/** An element that the browser neither runs nor shows. */
export function packBlock(id: string, value: unknown): string {
  return `<script type="application/gzip" id="${id}">${pack(value)}</script>\n`;
}
