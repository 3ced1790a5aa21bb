import assert from 'node:assert/strict';
import { join } from 'node:path';
import { readPeriods } from '../../activities/warehouse/queries/read-periods';
import { readVehicles } from '../../activities/warehouse/queries/read-vehicles';
import { loadLake, openLake } from '../../index';
import { describeExplanation } from '../../scripts/explain/describe-explanation';
import { findSubject, readExplanation } from '../../scripts/explain/read-explanation';
import { assertMetres } from '../support/assert-expected';
import { run } from '../support/command';
import { deletePeriod, drive, fix, HOP_M, lifecycle, period, ROOT, writeLake } from '../support/lakes';
import { ENGINES } from '../support/servers/shared-servers';
import { connect, loadedUrl } from '../support/warehouses';

const inHour = (name) => `2019/06/01/12/${name}.txt`;
const LAKE = {
  [inHour('periods')]: [
    ...[period('morning', 0, 40), period('evening', 300, 340), period('gone', 0, 40), deletePeriod('gone', 50)],
    ...[period('morning', 0, 40, { org: 'other' }), period('night', 600, 640, { org: 'other' })],
  ],
  [inHour('first')]: [...drive('bus-1', 0, 5), fix('bus-1', 6, 48.123456, { lng: 11.654321 })],
  [inHour('second')]: [...drive('bus-1', 7, 12), ...drive('bus-1', 22, 24)],
  // The same instants again: a later event, which loses, and an earlier one, which wins.
  [inHour('a-loser')]: [fix('bus-1', 2, 50, { at: 3 })],
  [inHour('z-winner')]: [fix('bus-1', 24, 52.52, { at: 23.5 })],
  [inHour('begin')]: [lifecycle('break_begin', 'bus-1', 5, 'lunch'), lifecycle('break_begin', 'resting', 1, 'open')],
  [inHour('end')]: [lifecycle('break_end', 'bus-1', 7, 'lunch'), lifecycle('break_end', 'bus-1', 1, 'headless')],
  [inHour('leave')]: [lifecycle('deregister', 'bus-1', 9.5)],
  [inHour('others')]: [
    ...[...drive('resting', 2, 4), ...drive('both', 0, 2), ...drive('both', 0, 3, { org: 'other' })],
    ...drive('\u001b[2J', 0, 1),
  ],
};

const explainArgs = (url, periodId, vehicleId) => [
  'explain',
  '--database',
  url,
  '--period',
  periodId,
  '--vehicle',
  vehicleId,
];
const explain = async (warehouse, periodId, vehicleId, organizationId?) =>
  readExplanation(warehouse, await findSubject(warehouse, { periodId, vehicleId, organizationId }));
const words = (explanation) => describeExplanation(explanation, { allFiles: false }).replace(/\s+/g, ' ');

describe('explain', () => {
  for (const engine of ENGINES) {
    it(`gives each stretch its times, metres and files, on ${engine}`, async () => {
      const url = await loadedUrl(writeLake(LAKE), engine);
      const { json, stdout } = await run([...explainArgs(url, 'morning', 'bus-1'), '--json']);
      const timeline = json.stretches.map(({ kind, start, finish, files, events }) => [
        `${start.slice(14, 16)}-${finish.slice(14, 16)} ${kind}`,
        files,
        events.map((event) => event.file),
      ]);
      assert.deepEqual(timeline, [
        ['00-05 counted', [inHour('first')], []],
        ['05-07 break', [inHour('first'), inHour('second')], [inHour('begin'), inHour('end')]],
        ['07-09 counted', [inHour('second')], []],
        ['09-10 deregistered', [inHour('second')], [inHour('leave')]],
        ['10-12 counted', [inHour('second')], []],
        ['12-22 gap', [inHour('second')], []],
        ['22-24 counted', [inHour('second'), inHour('z-winner')], []],
      ]);
      assertMetres(json.totals.raw_distance_m, 21 * HOP_M, 'raw distance', 1);
      assert.deepEqual(json.totals, json.stored);
      assert.deepEqual([json.state, json.stale, json.matches_stored], ['measured', false, true]);
      assert.deepEqual(
        json.breaks.map(({ id, status }) => `${id} ${status}`),
        ['headless no_begin', 'lunch complete'],
      );
      assert.doesNotMatch(stdout, /48\.123456|11\.654321/);

      const absent = await explain(await connect(url), 'evening', 'bus-1');
      assert.equal(absent.state, 'no_fixes');
      assert.match(words(absent), /last fix before the period is at 2019-06-01 12:24:00.* is in: "morning"/);
    });
  }

  for (const name of ['rules', 'noise']) {
    it(`has stretches that add up to every stored row of the ${name} cases`, async () => {
      const warehouse = await connect(await loadedUrl(join(ROOT, 'test', 'cases', name, 'lake')));
      const rows = [];
      for (const one of await readPeriods(warehouse))
        for await (const page of readVehicles(warehouse, one)) rows.push(...page);
      assert.ok(rows.length > 5);
      for (const row of rows) {
        const { stretches } = await explain(warehouse, row.periodId, row.vehicleId, row.organizationId);
        const sum = (part) => stretches.reduce((total, stretch) => total + stretch[part], 0);
        for (const part of Object.keys(row).filter((key) =>
          /^(?!road|sparse|border|estimated|odometer).*M$/.test(key),
        )) {
          assertMetres(sum(part), row[part], `${part} of ${row.organizationId} ${row.vehicleId}`, 1e-6);
        }
        assert.equal(sum('hops'), row.fixes - 1);
        stretches.slice(1).forEach((stretch, n) => assert.deepEqual(stretch.start, stretches[n].finish));
      }
    });
  }

  it('prints a timeline in 80 columns whose file numbers lead to paths', async () => {
    const url = await loadedUrl(writeLake(LAKE));
    const { stdout } = await run(explainArgs(url, 'morning', 'bus-1'));
    assert.match(stdout, /12:05:00 +12:07:00 +break +0\.0 +[\d,.]+ +1-4\n/);
    assert.match(stdout, /Break lunch began at 12:05:00 \(file 3\) and ended at 12:07:00 \(file 4\)/);
    assert.match(stdout, / 3 {2}2019\/06\/01\/12\/begin\.txt\n/);
    assert.match(stdout, /matches the stored row/);
    assert.deepEqual(
      stdout.split('\n').filter((line) => line.length > 80),
      [],
    );
    assert.match((await run(explainArgs(url, 'morning', '\u001b[2J'))).stdout, /^Vehicle \\u001b\[2J in/);
  });

  it('says so when the stored row is stale, and shows the events as they are now', async () => {
    const lake = writeLake(LAKE);
    const url = await loadedUrl(lake);
    const warehouse = await connect(url);
    writeLake({ [inHour('late')]: [...drive('bus-1', 25, 26), period('new', 0, 5)] }, lake);
    await loadLake(warehouse, await openLake(lake));
    assert.match((await run(explainArgs(url, 'new', 'bus-1'), { status: 1 })).stderr, /stale[^]*period new of org/);
    const explanation = await explain(warehouse, 'morning', 'bus-1');
    assert.deepEqual([explanation.stale, explanation.matchesStored], [true, false]);
    assertMetres(explanation.totals.rawDistanceM - explanation.stored.rawDistanceM, 2 * HOP_M, 'added', 1);
    assert.match(words(explanation), /stored row says [\d.]+ km and is stale/);
  });

  it('answers for a deleted period, and for a vehicle that was on break throughout', async () => {
    const warehouse = await connect(await loadedUrl(writeLake(LAKE)));
    assert.match(words(await explain(warehouse, 'gone', 'bus-1')), /deleted at 2019-06-01 12:50:00/);
    assert.match(words(await explain(warehouse, 'morning', 'resting')), /Break open .* no end.* inside breaks/);
  });

  it('offers near matches for an unknown id, and the organizations for an ambiguous one', async () => {
    const url = await loadedUrl(writeLake(LAKE));
    const { stderr, stdout } = await run(explainArgs(url, 'morning', 'BUS1'), { status: 1 });
    assert.deepEqual([stdout, stderr], ['', 'error: The warehouse has no vehicle "BUS1".\nNear matches: "bus-1".\n']);
    const warehouse = await connect(url);
    await assert.rejects(explain(warehouse, 'morning ', 'bus-1'), /Near matches: "morning"/);
    await assert.rejects(explain(warehouse, 'morning', 'rest'), /Near matches: "resting"/);
    await assert.rejects(explain(warehouse, 'zzz', 'both', 'other'), /It has "night", "morning"/);
    await assert.rejects(explain(warehouse, 'morning', 'both', 'Org'), /no organization "Org".\nNear matches: "org"/);
    await assert.rejects(explain(warehouse, 'morning', 'both'), /--organization: "org", "other"/);
    await assert.rejects(explain(warehouse, 'night', 'bus-1'), /period belongs to "other", and the vehicle to "org"/);
    assert.equal((await explain(warehouse, 'morning', 'both', 'other')).totals.fixes, 4);
  });
});
