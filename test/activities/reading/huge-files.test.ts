import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import type { HugeFile } from './read-huge';
import { line } from './samples';

const HEAP_CAP_MB = 64;
/** Buffers lie outside the heap, so the process as a whole is held to a bound too. */
const MAX_PEAK_BYTES = 300e6;
const KILL_AFTER_MS = 100_000;

const tail = `\n${line()}`;
const FILES: Record<string, [HugeFile, events: number, rejects: Record<string, number>, error?: RegExp]> = {
  'an array of 350 MB on one line': [{ head: '[', unit: `${line()},`, times: 2e6, tail: `${line()}]` }, 2e6 + 1, {}],
  'a new id in every record': [{ head: '', unit: line(`${'v'.repeat(30)}#`), times: 4e5, tail }, 4e5 + 1, {}],
  'a gzipped record of 400 MB': [{ head: '{"a":"', unit: 'x', times: 4e8, tail, gzip: true }, 1, { too_large: 1 }],
  'two million open brackets': [{ head: '', unit: '[', times: 2e6, tail }, 1, { too_deep: 1 }],
  'objects nested 100,000 deep': [{ head: '', unit: '{"on":', times: 1e5, tail }, 1, { too_deep: 1 }],
  '200,000 bad lines': [{ head: '', unit: '{"a\n', times: 2e5, tail }, 1, { invalid_json: 2e5 }],
  'a table of 200 MB with a new id in every row, after an open quote': [
    {
      head: 'vehicle,time,lat,lng,note\n"',
      unit: `${'v'.repeat(30)}#,1559413030,52.4,13.4,${'x'.repeat(450)}\n`,
      times: 4e5,
      tail: '',
      settings: { files: [{ holds: 'positions' }] },
    },
    4e5 - 1,
    { invalid_row: 1 },
  ],
  'a gzip bomb': [
    { head: '', unit: '\0', times: 1e12, tail, gzip: true, maxDecompressedBytes: 4e8 },
    0,
    {},
    /unpacks to more than the limit/,
  ],
};

async function readInChild(file: HugeFile) {
  const script = path.join(__dirname, 'read-huge.ts');
  const args = [`--max-old-space-size=${HEAP_CAP_MB}`, '--require', 'tsx/cjs', script, JSON.stringify(file)];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: KILL_AFTER_MS });
  return JSON.parse(stdout);
}

describe('huge and hostile files, under a cap on memory @long', function () {
  this.slow(30_000);

  it("counts the reader's memory, and not the test runner's", async () => {
    const ballast = Buffer.alloc(MAX_PEAK_BYTES, 1);
    const { peakBytes } = await readInChild({ head: '', unit: tail, times: 1, tail });
    assert.ok(peakBytes > 20e6 && peakBytes < ballast.length, `the peak was ${peakBytes} bytes`);
  });

  for (const [name, [file, events, rejects, error]] of Object.entries(FILES)) {
    it(`reads ${name}`, async () => {
      const { result, peakBytes } = await readInChild(file);
      assert.deepEqual([result.events, result.rejects], [events, rejects]);
      assert.match(result.error ?? '', error ?? /^$/);
      assert.ok(peakBytes < MAX_PEAK_BYTES, `the peak was ${peakBytes} bytes`);
    });
  }
});
