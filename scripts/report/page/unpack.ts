import { byId } from './dom';

/** Reads one of the file's blocks: JSON, gzipped, in base64. */
export async function unpack<Block>(id: string): Promise<Block> {
  const text = atob(byId(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const json = new Response(bytes).body!.pipeThrough(new DecompressionStream('gzip'));
  return (await new Response(json).json()) as Block;
}
