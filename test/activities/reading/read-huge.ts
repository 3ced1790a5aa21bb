// Run as a child process under a cap on memory: reads a made-up file and prints what it gave.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { messageOf } from '../../../activities/errors';
import { parseMapping } from '../../../activities/mapping';
import { readFile } from '../../../activities/reading/read-file';

export interface HugeFile {
  head: string;
  /** Repeated `times` times. A `#` in it stands for a running number. */
  unit: string;
  times: number;
  tail: string;
  gzip?: boolean;
  settings?: object;
  maxDecompressedBytes?: number;
}

const file = JSON.parse(process.argv[2]!) as HugeFile;

async function* bytes(): AsyncGenerator<Buffer> {
  const pack = (text: string): Buffer => (file.gzip ? gzipSync(text) : Buffer.from(text));
  const unitsPerChunk = Math.ceil(262_144 / file.unit.length);
  const fullChunk = pack(file.unit.repeat(unitsPerChunk));
  let serial = 0;
  yield pack(file.head);
  for (let left = file.times; left > 0; left -= unitsPerChunk) {
    if (left >= unitsPerChunk && !file.unit.includes('#')) yield fullChunk;
    else yield pack(file.unit.repeat(Math.min(left, unitsPerChunk)).replaceAll('#', () => String(serial++)));
  }
  yield pack(file.tail);
}

/** On Linux, `maxRSS` starts at the size of the parent process, so it would measure the test runner. */
function peakKib(): number {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS;
  return Number(/^VmHWM:\s+(\d+)/m.exec(readFileSync('/proc/self/status', 'utf8'))![1]);
}

async function read(): Promise<void> {
  const result = { events: 0, rejects: {} as Record<string, number>, error: undefined as string | undefined };
  try {
    for await (const { records, secondEvents, rejects } of readFile(
      { path: 'file', bytes: 0, read: bytes },
      parseMapping(file.settings ?? {}),
      file,
    ).batches) {
      result.events += records + secondEvents - rejects.length;
      for (const { code } of rejects) result.rejects[code] = (result.rejects[code] ?? 0) + 1;
    }
  } catch (error) {
    result.error = messageOf(error);
  }
  console.log(JSON.stringify({ result, peakBytes: peakKib() * 1024 }));
}

void read();
