import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeWholeFile } from '../../scripts/cli/write-whole-file';
import { run, startCommand } from '../support/command';
import { ROOT } from '../support/lakes';
import { tempFolder } from '../support/servers/temp-folder';

const writing = (text) => async (stream) => void stream.write(text);
const COMPILED = JSON.stringify(join(ROOT, 'dist', 'scripts', 'cli', 'write-whole-file.js'));
const script = (path, write) => ['-e', `require(${COMPILED}).writeWholeFile(${JSON.stringify(path)}, ${write})`];

describe('writeWholeFile', () => {
  let folder, file;
  beforeEach(() => {
    folder = tempFolder('out');
    file = join(folder, 'out.csv');
    writeFileSync(file, 'older', { mode: 0o600 });
  });
  const assertUntouched = () =>
    assert.deepEqual([readdirSync(folder), readFileSync(file, 'utf8')], [['out.csv'], 'older']);

  it('replaces a file through its link, and keeps it private', async () => {
    symlinkSync(file, join(folder, 'link'));
    await writeWholeFile(join(folder, 'link'), writing('newer'));
    assert.deepEqual([readFileSync(file, 'utf8'), statSync(file).mode & 0o777], ['newer', 0o600]);
    assert.ok(lstatSync(join(folder, 'link')).isSymbolicLink());
  });

  it('keeps the older file after a failure', async () => {
    const failing = (stream) => new Promise<void>((_, reject) => stream.write('half', () => reject(new Error('lost'))));
    await assert.rejects(writeWholeFile(file, failing), /^Error: lost$/);
    assertUntouched();
  });

  for (const signal of ['SIGINT', 'SIGTERM']) {
    it(`keeps the older file after ${signal}`, async () => {
      const stalling = `(s) => new Promise(() => s.write('half', () => { console.log('begun'); setInterval(() => {}, 1000); }))`;
      const command = startCommand(script(file, stalling), { bin: [process.execPath] });
      await command.prints(/begun/);
      assert.equal(readdirSync(folder).length, 2);
      await command.signal(signal);
      assertUntouched();
    });
  }

  it('writes into a FIFO and to standard output, and leaves them as they are', async () => {
    const fifo = join(folder, 'fifo');
    execFileSync('mkfifo', [fifo]);
    const [read] = await Promise.all([readFile(fifo, 'utf8'), writeWholeFile(fifo, writing('piped'))]);
    assert.deepEqual([read, statSync(fifo).isFIFO()], ['piped', true]);
    const { stdout } = await run(script('/dev/stdout', `async (s) => s.write('shown')`), { bin: [process.execPath] });
    assert.equal(stdout, 'shown');
  });

  it('says what is wrong with the path', async () => {
    await assert.rejects(writeWholeFile(join(folder, 'no', 'a.csv'), writing('')), /a\.csv: its folder does not exist/);
    await assert.rejects(writeWholeFile(folder, writing('')), /it is a folder/);
    assertUntouched();
  });
});
