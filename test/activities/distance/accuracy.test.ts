import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { checkRoads } from '../../accuracy/check-roads';
import { checkNoiseCases, checkRecordings } from '../../accuracy/check-targets';
import { checkTroubles } from '../../accuracy/check-troubles';
import { describeMissingData, REPOSITORY } from '../../accuracy/data-folder';

function assertAllMet(checks, count) {
  assert.deepEqual(
    checks.filter((check) => !check.passed),
    [],
  );
  assert.equal(checks.length, count);
}

function skipWithoutData(context) {
  const missingData = describeMissingData();
  if (!missingData) return;
  console.log(`      Skipped. ${missingData}`);
  context.skip();
}

describe('the accuracy targets', () => {
  it('are met on the noise cases', () => assertAllMet(checkNoiseCases(), 8));

  it('are met on the public recordings @long', function () {
    skipWithoutData(this);
    assertAllMet([...checkRecordings(), ...checkTroubles()], 24);
  });

  it('are met along the roads @long', async function () {
    skipWithoutData(this);
    assertAllMet(await checkRoads(), 5);
  });

  it('are checked as far as can be without the recordings, and the command says so', () => {
    const { status, stdout } = spawnSync(process.execPath, ['--require', 'tsx/cjs', 'test/accuracy/accuracy.ts'], {
      cwd: REPOSITORY,
      env: { ...process.env, FLEETMETER_DATA: path.join(__dirname, 'absent') },
      encoding: 'utf8',
    });
    assert.match(stdout, /GPS data is absent.*FLEETMETER_DATA[^]*Only the noise cases[^]*8 of 8 targets met/);
    assert.equal(status, 0);
  });
});
