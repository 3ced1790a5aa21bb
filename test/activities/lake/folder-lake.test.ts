import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmodSync, readdirSync, rmSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { stampOf } from '../../../activities/lake/folder/cached-lister';
import { openFolderStore } from '../../../activities/lake/folder/open-folder-store';
import { openLake } from '../../../activities/lake/open-lake';
import { lakeLocation } from '../../../activities/lake/parse-source';
import { readAll, survey, useFolders } from './lake-fixtures';

const HOUR = '2019-06-01T12';
const FILE = '2019/06/01/12/a.txt';

/** Runs the body of an async function in a process of its own, and gives what it returns. */
function inChild(body) {
  const script = `
    const { openLake } = require('../../../activities/lake/open-lake');
    const { readAll, survey } = require('./lake-fixtures');
    (async () => { ${body} })().then((result) => console.log(JSON.stringify(result)));`;
  return JSON.parse(execFileSync(process.execPath, ['-r', 'tsx/cjs', '-e', script], { cwd: __dirname }).toString());
}

describe('a lake in a folder', () => {
  const folderOf = useFolders();

  it('lists the file cases', async () => {
    const { hours, strays, unreadable } = await survey(await openLake(join(__dirname, '../../cases/files/lake')));
    assert.deepEqual(
      Object.entries(hours).map(([hour, paths]) => [hour, paths.length]),
      [
        ['2019-06-01T09', 1],
        [HOUR, 27],
      ],
    );
    assert.deepEqual({ strays, unreadable }, { strays: ['README.md'], unreadable: [] });
  });

  it('has one location however it is spelt, even before it exists', async () => {
    const root = folderOf(FILE);
    const link = join(folderOf(), 'link');
    symlinkSync(root, link);
    for (const source of [root, `${root}/`, `${root}/2019/..`, relative('.', root), link, pathToFileURL(root).href]) {
      assert.deepEqual([lakeLocation(source), (await openLake(source)).location], [root, root]);
    }
    assert.equal(lakeLocation(join(link, 'new', 'lake')), join(root, 'new', 'lake'));
  });

  it('says what is wrong with a source, and repeats no password', async () => {
    const root = folderOf('a.txt');
    await assert.rejects(openLake(join(root, 'b')), {
      name: 'FleetmeterError',
      retryable: false,
      message: /b does not exist/,
    });
    for (const source of ['', 'ftp://me:hunter2@127.0.0.1/x', 's3://me:hunter2@bucket/x', 's3://']) {
      await assert.rejects(openLake(source), { name: 'UsageError', message: /^(?!.*hunter2).*s3:\/\/bucket\/prefix/ });
    }
  });

  it('does not load the AWS SDK', () => {
    const body = `await survey(await openLake(${JSON.stringify(folderOf(FILE))}));
      return Object.keys(require.cache).filter((path) => path.includes('@aws-sdk'));`;
    assert.deepEqual(inChild(body), []);
  });

  it('follows links, but not round in circles', async () => {
    const [root, elsewhere] = [folderOf(FILE), folderOf('13/b.txt')];
    symlinkSync(elsewhere, join(root, '2019/06/02'));
    symlinkSync(join(elsewhere, '13/b.txt'), join(root, '2019/06/01/12/c.txt'));
    symlinkSync('.', join(root, 'again'));
    symlinkSync('..', join(root, '2019/06/01/12/up'));
    symlinkSync(join(root, '2019'), join(elsewhere, '13/back'));
    assert.deepEqual(await survey(await openLake(root)), {
      hours: { [HOUR]: [FILE, '2019/06/01/12/c.txt'], '2019-06-02T13': ['2019/06/02/13/b.txt'] },
      strays: [],
      unreadable: [],
    });
  });

  it('names broken links, but only where they touch the range', async () => {
    const root = folderOf(FILE);
    const links = ['2019/06/01/12/b.txt', '2019/06/01/13', '2019/06/02', '2019-06-01-14.txt'];
    for (const link of [...links, '2019/09']) symlinkSync('nowhere', join(root, link));
    symlinkSync('self', join(root, '2019/06/01/12/self'));
    const { hours, unreadable } = await survey(await openLake(root), { from: '2019-06-01T00', to: '2019-06-02T23' });
    assert.deepEqual(Object.values(hours).flat(), [FILE]);
    assert.deepEqual(unreadable.map(({ path }) => path).sort(), [...links, '2019/06/01/12/self'].sort());
    for (const { reason } of unreadable) assert.match(reason, /symbolic link/);
  });

  it('names a pipe and does not wait for it', async () => {
    const root = folderOf(FILE);
    execFileSync('mkfifo', [join(root, '2019/06/01/12/pipe')]);
    const lake = await openLake(root);
    assert.deepEqual(
      (await survey(lake)).unreadable.map(({ path }) => path),
      ['2019/06/01/12/pipe'],
    );
    await assert.rejects(readAll(lake, '2019/06/01/12/pipe'), { name: 'UnreadableFileError', message: /pipe/ });
  });

  // Other systems refuse to make such a name.
  (process.platform === 'linux' ? it : it.skip)('names a file whose name is not UTF-8', async () => {
    const root = folderOf('2019/06/01/12/\uFFFD.txt');
    writeFileSync(Buffer.concat([Buffer.from(`${root}/2019/06/01/12/`), Buffer.from('Köln.txt', 'latin1')]), '');
    const { hours, unreadable } = await survey(await openLake(root));
    assert.deepEqual(hours, { [HOUR]: ['2019/06/01/12/\uFFFD.txt'] });
    assert.deepEqual(
      unreadable.map(({ path }) => path),
      ['2019/06/01/12/K\uFFFDln.txt'],
    );
    assert.match(unreadable[0].reason, /UTF-8/);
  });

  it('names what it may not read, and lists the rest', () => {
    const root = folderOf(FILE, '2019/06/01/13/b.txt', '2019/06/02/00/c.txt');
    const locked = [FILE, '2019/06/01/13', '2019/06/02'].map((path) => join(root, path));
    chmodSync(root, 0o755);
    for (const path of locked) chmodSync(path, 0);
    // Root may read anything, so the child gives up its rights once its code is loaded.
    const { found, read, open } = inChild(`
      if (process.getuid() === 0) process.setuid(65534);
      const lake = await openLake(${JSON.stringify(root)});
      return {
        found: await survey(lake),
        read: await readAll(lake, '${FILE}').catch(String),
        open: await openLake(${JSON.stringify(locked[2])}).catch(String),
      };`);
    for (const path of locked) chmodSync(path, 0o700);
    const reason = 'permission to read it is denied';
    assert.deepEqual(found.hours[HOUR], [FILE]);
    assert.deepEqual(found.unreadable, [
      { path: '2019/06/02', reason },
      { path: '2019/06/01/13', reason },
    ]);
    assert.equal(read, `UnreadableFileError: ${reason}`);
    assert.match(open, /^FleetmeterError: The source .* permission/);
  });

  it('tells a file that has gone from a lake that has gone', async () => {
    const root = folderOf(FILE);
    const lake = await openLake(root);
    const partition = { hour: HOUR, prefixes: ['2019/06/01/12/'] };
    rmSync(join(root, '2019'), { recursive: true });
    assert.deepEqual(await lake.listFiles(partition), { files: [], unreadable: [] });
    await assert.rejects(lake.file(FILE), { name: 'UnreadableFileError' });
    await assert.rejects(readAll(lake, FILE), { name: 'UnreadableFileError' });
    await assert.rejects(lake.file('../a.txt'), { message: /out of the lake/ });
    rmSync(root, { recursive: true });
    await assert.rejects(lake.listFiles(partition), { name: 'FleetmeterError', retryable: true });
    await assert.rejects(readAll(lake, FILE), { name: 'FleetmeterError', retryable: true });
  });

  it('reads files of any size in bounded chunks', async () => {
    const root = folderOf();
    const lake = await openLake(root);
    for (const bytes of [0, 1, 262_143, 262_144, 262_145, 700_000]) {
      const content = randomBytes(bytes);
      writeFileSync(join(root, 'a'), content);
      assert.ok((await readAll(lake, 'a')).equals(content));
      for await (const chunk of lake.read('a')) assert.ok(chunk.length <= 262_144);
    }
  });

  it('closes a file whose reader stops early', async () => {
    const lake = await openLake(folderOf(FILE));
    const openBefore = readdirSync('/dev/fd').length;
    for (let round = 0; round < 50; round++) for await (const chunk of lake.read(FILE)) if (chunk) break;
    assert.ok(readdirSync('/dev/fd').length < openBefore + 10);
  });

  it('gives no stamp to a file that was just written', () => {
    const stats = statSync(join(folderOf(FILE), FILE), { bigint: true });
    assert.equal(stampOf(stats, Number(stats.ctimeMs) + 1900), null);
    assert.notEqual(stampOf(stats, Number(stats.ctimeMs) + 2000), null);
  });

  it('keeps stamps and large listings while nothing changes, and no longer', async () => {
    const root = folderOf(...Array.from({ length: 150 }, (_, index) => `2019-06-01-12-${index}.txt`));
    const [same, rewritten] = ['2019-06-01-12-0.txt', '2019-06-01-12-1.txt'];
    const store = await openFolderStore(root);
    const stamp = async (path) => (await store.stat(path)).stamp;
    utimesSync(join(root, rewritten), 1e9, 1e9);
    await setTimeout(2100);
    const stamps = [await stamp(same), await stamp(rewritten)];
    assert.ok(!stamps.includes(null));
    await store.list('', {});
    assert.equal(await store.list('', {}), await store.list('', {}));

    writeFileSync(join(root, rewritten), rewritten.toUpperCase());
    utimesSync(join(root, rewritten), 1e9, 1e9);
    writeFileSync(join(root, 'late.txt'), '');
    assert.equal((await store.list('', {})).length, 151);
    assert.equal(await stamp(same), stamps[0]);
    assert.equal(await stamp(rewritten), null);
    assert.notEqual(stampOf(statSync(join(root, rewritten), { bigint: true }), Infinity), stamps[1]);
  });
});
