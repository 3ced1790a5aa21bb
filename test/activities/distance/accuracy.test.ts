import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { measureShift } from '../../../activities/distance';
import { checkDays, readWholeDays } from '../../accuracy/check-days';
import { checkEstimates } from '../../accuracy/check-estimates';
import { checkRoads } from '../../accuracy/check-roads';
import { checkNoiseCases, checkRecordings } from '../../accuracy/check-targets';
import { checkTroubles } from '../../accuracy/check-troubles';
import { describeMissingData, REPOSITORY } from '../../accuracy/data-folder';
import { readRoadTrips, thinned } from '../../accuracy/read-road-trips';
import { toShift } from '../../accuracy/to-shift';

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

  it('are met on whole days, and by the estimate @long', async function () {
    skipWithoutData(this);
    const days = await readWholeDays();
    assertAllMet([...checkDays(days), ...checkEstimates(days)], 19);
  });

  it('are met for the moving time, against the time in which an odometer gains', function () {
    skipWithoutData(this);
    // These buses write nothing while they stand, so a long and slow hop is a halt after the usual 5 s.
    const drivenS = (trip) =>
      trip.slice(1).reduce((sum, to, n) => {
        const seconds = (to.atMs - trip[n].atMs) / 1000;
        const mps = (to.odometerM - trip[n].odometerM) / seconds;
        return sum + (seconds > 7 && mps < 3 ? 5 : mps > 0.2 ? seconds : 0);
      }, 0);
    const errorPercent = (everyS) => {
      let [measuredS, trueS] = [0, 0];
      for (const trip of readRoadTrips()) {
        const kept = thinned(trip, everyS);
        measuredS += measureShift(toShift(kept)).movingSeconds;
        trueS += drivenS(trip.filter(({ atMs }) => atMs <= kept.at(-1).atMs));
      }
      return Math.round(100 * (measuredS / trueS - 1));
    };
    assert.deepEqual([1, 30, 60, 120].map(errorPercent), [-8, 3, 13, 22]);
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
