import assert from 'node:assert/strict';
import { spawnTethered } from '../../../worker/programs/spawn-tethered';
import { eventually, isListening, startParent } from '../local-temporal/fixtures';

// It ignores every signal that it can.
const STUBBORN_LISTENER = `
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
  const server = require('net').createServer((socket) => socket.destroy());
  server.listen(0, '127.0.0.1', () => console.log(String(server.address().port)));
`;

describe('a tethered process', () => {
  const endings: Record<string, (parent: ReturnType<typeof startParent>) => void> = {
    exits: (parent) => parent.closeInput(),
    'is killed': (parent) => process.kill(parent.pid, 'SIGKILL'),
    'is killed with its whole group': (parent) => process.kill(-parent.pid, 'SIGKILL'),
  };
  for (const [ending, end] of Object.entries(endings)) {
    it(`dies when its parent ${ending}`, async () => {
      const parent = startParent(`
        process.stdin.on('end', process.exit).resume();
        const { spawnTethered } = require('./worker/programs/spawn-tethered');
        const child = spawnTethered(process.execPath, ['--eval', ${JSON.stringify(STUBBORN_LISTENER)}]);
        child.prints(/\\n/).then(() => console.log(child.outputTail()));
      `);
      const port = Number(await parent.nextLine());
      const listenedAtFirst = await isListening(port);
      end(parent);
      assert.equal(listenedAtFirst, true);
      await eventually('the child died', async () => !(await isListening(port)));
    });
  }

  it('is killed if it ignores the signal to stop', async () => {
    const child = spawnTethered(process.execPath, ['--eval', STUBBORN_LISTENER]);
    assert.equal(await child.prints(/\d\n/), true);
    await child.stop('SIGTERM', 50);
    assert.equal(await child.exited, 'signal SIGKILL');
  });

  it('gets its arguments untouched, and reports how it ended', async () => {
    const child = spawnTethered('/bin/sh', ['-c', 'printf "%s|" "$@" >&2; exit 3', 'sh', 'a b', '$HOME', '*', '']);
    assert.equal(await child.prints(/never/), false);
    assert.equal(await child.exited, 'exit status 3');
    assert.equal(child.outputTail(), 'a b|$HOME|*||');
  });
});
