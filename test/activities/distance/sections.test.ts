import assert from 'node:assert/strict';
import {
  cutTrack,
  joinTracks,
  MOST_SECTION_FIXES,
  sliceTrack,
  surveyShift,
  traceShift,
} from '../../../activities/distance';
import { condenseBeatenFixes, findSharedInstants, surveySection } from '../../../activities/distance';
import { longTrack } from '../../support/long-track';

const shiftOf = (track, more = {}) => ({
  period: { startMs: track.atMs[0], finishMs: track.atMs.at(-1) },
  track,
  breaks: [],
  deregistrationsMs: [],
  ...more,
});
const near = (found, wanted, share) => assert.ok(Math.abs(found - wanted) <= share * wanted, `${found}, not ${wanted}`);
const bounds = (sections) => sections.map(({ atMs }) => [atMs[0], atMs.at(-1)]);

describe('a track that is cleaned in sections', () => {
  const track = longTrack(250_000);

  it('is whole up to the limit, which a day at a fix a second is within', () => {
    assert.equal(cutTrack(sliceTrack(track, 0, 86_401)).length, 1);
    assert.equal(cutTrack(sliceTrack(track, 0, MOST_SECTION_FIXES)).length, 1);
    assert.equal(cutTrack(sliceTrack(track, 0, MOST_SECTION_FIXES + 1)).length, 2);
  });

  it('is cut where the vehicle stands, and alike however it arrives', () => {
    const whole = cutTrack(track);
    assert.equal(whole.length, 3);
    for (const { atMs } of whole.slice(1)) assert.ok(((atMs[0] - track.atMs[0]) / 1000) % 3000 >= 2400);
    for (const step of [7001, 99_999, 120_000]) {
      let sections = [];
      for (let start = 0; start < 250_000; start += step) {
        const part = sliceTrack(track, start, Math.min(start + step, 250_000));
        sections = [...sections.slice(0, -1), ...cutTrack(joinTracks([...sections.slice(-1), part]))];
      }
      assert.deepEqual(bounds(sections), bounds(whole));
    }
  });

  it('has the figures of the track in one piece, and a trace that adds up to them', () => {
    const cutMs = cutTrack(track)[1].atMs[0];
    const shift = shiftOf(track, { breaks: [{ startMs: cutMs - 5e6, finishMs: cutMs + 5e6 }] });
    const [{ measurement, labels }, inOne] = [surveyShift(shift), surveySection(shift)];
    for (const key of ['fixes', 'breakSeconds', 'countedSeconds', 'doubt'])
      assert.equal(measurement[key], inOne.measurement[key]);
    for (const key of ['rawDistanceM', 'breakDistanceM']) near(measurement[key], inOne.measurement[key], 1e-9);
    for (const key of ['distanceM', 'odometerDistanceM', 'movingSeconds'])
      near(measurement[key], inOne.measurement[key], 1e-4);
    assert.deepEqual(
      labels.map(({ label }) => label),
      inOne.labels.map(({ label }) => label),
    );
    near(
      labels.reduce((sum, one) => sum + one.distanceM, 0),
      measurement.distanceM,
      1e-9,
    );
    const hops = [...traceShift(shift)];
    assert.deepEqual([hops.length, hops.at(-1).from], [249_999, 249_998]);
    near(
      hops.reduce((sum, hop) => sum + hop.countedM, 0),
      measurement.distanceM,
      1e-9,
    );
  });

  it('counts a vehicle whose first section lies in a break, and none that is in a break throughout', () => {
    const until = (finishMs) => surveyShift(shiftOf(track, { breaks: [{ startMs: 0, finishMs }] }));
    assert.deepEqual(
      until(track.atMs[240_000]).labels.map(({ label }) => label),
      ['line 4'],
    );
    assert.equal(until(Infinity), null);
  });

  it('judges a doubt against the whole distance', () => {
    // Silent over 100 km of driving, in its first section.
    const upTo = (end) => ({
      ...joinTracks([sliceTrack(track, 0, 1000), sliceTrack(track, 13_000, end)]),
      odometerM: undefined,
    });
    assert.equal(surveyShift(shiftOf(upTo(30_000))).measurement.doubt, 'silent_driving');
    const { measurement, stakes } = surveyShift(shiftOf(upTo(250_000)));
    assert.deepEqual([measurement.doubt, stakes.some(({ cause }) => cause === 'silent_driving')], [null, true]);
    // A second device, in the last section alone.
    const beatenFixes = Array.from({ length: 40_000 }, (_, n) => ({
      fix: 205_000 + n,
      lat: track.lat[205_000 + n] + 2,
      lng: track.lng[205_000 + n],
    }));
    assert.equal(surveyShift(shiftOf({ ...track, beatenFixes })).measurement.doubt, 'two_devices');
  });
});

describe('condensed beaten fixes', () => {
  it('give what all of them give', () => {
    const dense = longTrack(2400);
    const minutes = Array.from({ length: 40 }, (_, n) => 60 * n);
    const beatenFixes = minutes
      .flatMap((first, fix) =>
        Array.from({ length: 59 }, (_, n) => ({ fix, lat: dense.lat[first + n + 1], lng: dense.lng[first + n + 1] })),
      )
      .sort((a, b) => a.fix - b.fix || a.lat - b.lat);
    const pick = (column) => minutes.map((fix) => dense[column][fix]);
    const all = { atMs: pick('atMs'), lat: pick('lat'), lng: pick('lng'), beatenFixes };
    const condensed = { ...all, beatenFixes: condenseBeatenFixes(all) };
    assert.equal(condensed.beatenFixes.length, 40);
    assert.equal(surveyShift(shiftOf(all)).measurement.doubt, 'coarse_times');
    assert.deepEqual(surveyShift(shiftOf(condensed)).stakes, surveyShift(shiftOf(all)).stakes);
    assert.deepEqual(findSharedInstants(condensed), findSharedInstants(all));
    assert.ok(Math.abs(findSharedInstants(all).positions - 40 * 54.5) <= 20);
  });
});
