// A model of an operator's weeks: whatever happens in whatever order, an open period ends up as a clean run has it, a
// closed one stays as it was when it was closed, and all that was left out has been told.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Context } from '@temporalio/activity';
import { withdrawPaths } from '../../activities/loading/withdrawal';
import { DAY_MS } from '../../activities/time/dates';
import { Random } from '../../scripts/simulate/random';
import { aggregate, openLake } from '../../index';
import { run } from '../support/command';
import { dateOf, depot, fileOf, MAPPING, spanTable, timeOf, trip } from '../support/depot';
import { writeLake } from '../support/lakes';
import { ingestDirectly, publicTables, using } from '../support/warehouses';
import { tempFolder } from '../support/servers/temp-folder';

const STEPS = 16;
/** So many nights sweep every day once. */
const SWEEP_NIGHTS = 6;
const ZONES = ['Europe/Berlin', 'Europe/London', 'America/Sao_Paulo'];

/** The day with which a path or a period's id begins. */
const dayOf = (text) => (Date.parse(text.slice(0, 10).replaceAll('/', '-')) - timeOf(0)) / DAY_MS;

/** Each period's rows, by its organization and id. */
async function periodsOf(warehouse) {
  const { period_distances, vehicle_period_distances } = await publicTables(warehouse);
  const keyOf = (row) => `${row.organization_id} ${row.period_id}`;
  return new Map(
    period_distances.map(({ pruned_at, ...row }) => {
      const vehicles = vehicle_period_distances.filter((one) => keyOf(one) === keyOf(row));
      // The engines sum doubles alike, but spell them differently.
      const rows = JSON.parse(JSON.stringify([row, vehicles], (_, x) => (typeof x === 'number' ? +x.toFixed(6) : x)));
      return [
        keyOf(row),
        {
          id: row.period_id,
          day: dayOf(row.period_id.endsWith('-day') ? row.period_id : row.start),
          closed: pruned_at !== null,
          rows,
        },
      ];
    }),
  );
}

/** The hop across a period's finish needs a fix of the time after it, which may come when the period is closed. */
const ownFigures = (rows = null) =>
  JSON.parse(JSON.stringify(rows, (key, value) => (key.endsWith('border_distance_m') ? undefined : value)));

/** Plays one seed, and returns how often each thing happened. A failure names the steps so far. */
export async function playModel(seed, engine = 'sqlite') {
  const random = new Random(seed, 'model');
  const keepDays = 2 + random.below(3);
  let mapping = { ...MAPPING, timezone: random.pick(ZONES) };
  const site = await depot({}, { mapping, engine, keepDays });
  const tally = {};
  const count = (what) => (tally[what] = (tally[what] ?? 0) + 1);
  const story = [];
  let today = 0;

  /** All that has been delivered and not withdrawn, by path: what a clean run reads. */
  const delivered = new Map();
  const [waiting, away, garbled] = [new Map(), new Set(), new Map()];
  /** The closed periods as they were first seen, each with what a person has done to it since, and been warned of. */
  const closed = new Map();
  let outageDays = 0;
  let hasMappedClosedDays = false;

  const deliver = (path, text) => (delivered.set(path, text), away.delete(path), site.write({ [path]: text }));
  const byHand = async (from) => site.end(await site.start({ from: dateOf(from), to: `${dateOf(today)}T02` }));
  const ledger = () => site.warehouse.db('source_files').orderBy('path').pluck('path');
  const somePath = (paths) => random.pick([...paths].sort());
  const cleanPeriods = () =>
    using(`sqlite:${join(tempFolder('clean'), 'clean.db')}`, async (warehouse) => {
      await ingestDirectly(warehouse, writeLake(Object.fromEntries(delivered)), { mapping });
      return periodsOf(warehouse);
    });
  const passedOverOn = (day, [{ start }]) =>
    site.warning('pruned_passed_over', { from: start.slice(0, 10), to: dateOf(day) });

  /** Has the workflow of one of the next steps terminated or cancelled. */
  async function withHarm(work) {
    let steps = 1 + random.below(5);
    const how = random.pick(['terminate', 'cancel']);
    site.beforeStep = async () => {
      if (steps-- !== 0) return;
      const handle = site.client.workflow.getHandle(Context.current().info.workflowExecution.workflowId);
      await handle[how]();
    };
    await work().finally(() => (site.beforeStep = () => undefined));
  }

  /** `byNight` says that a night has just closed whatever is newly closed, and so has had the whole lake to look at. */
  async function checkClosed(byNight) {
    const now = await periodsOf(site.warehouse);
    for (const [key, { rows }] of closed) assert.deepEqual(now.get(key), { ...now.get(key), closed: true, rows }, key);
    const fresh = [...now].filter(([key, period]) => period.closed && !closed.has(key));
    const clean = fresh.length > 0 && (await cleanPeriods());
    for (const [key, { day, rows }] of fresh) {
      count('periods closed');
      const isWhole = isDeepStrictEqual(rows, clean.get(key)?.rows);
      // A late file of another day may have moved a shift. The sweep finds that, and it must be told by the end.
      const isMoved = key.includes('shift') && clean.get(key)?.day !== day;
      // A zone further east moves the start of the oldest open day to before its positions.
      if (byNight && !isWhole && !isMoved && !(hasMappedClosedDays && (await passedOverOn(day, rows))))
        assert.deepEqual(rows, clean.get(key)?.rows, `${key} was closed without all that the lake had`);
      closed.set(key, { day, rows, isExcused: false });
    }
  }

  /** A night that is good leaves nothing owed. */
  async function night() {
    const { error } = await site.night(today);
    if (garbled.size === 0) assert.equal(error, undefined);
    if (error) assert.match(error, /^Most records were rejected/);
    else assert.deepEqual((await site.status()).owed, []);
    count(error ? 'nights failed' : 'nights good');
    return error;
  }

  function passDay() {
    const [isGarbled, isOut] = [random.chance(0.1), outageDays-- > 0];
    // Just after the clock's midnight is the day before in UTC, and late evening the day after.
    const files = [
      [fileOf(today, 1, 'gps-early.csv'), trip('early', today, 0.5, 2 + random.below(5))],
      [fileOf(today, 10, 'gps-a.csv'), trip('a', today, 10, 2 + random.below(5))],
      [fileOf(today, 23, 'gps-b.csv'), trip('b', today, 22.5, 2 + random.below(5))],
      [fileOf(today, 11, 'breaks.csv'), spanTable('van,from,to', 'a', timeOf(today, 10), timeOf(today, 10) + 60_000)],
    ];
    for (const [path, text] of files) {
      if (isOut || random.chance(0.15)) waiting.set(path, text);
      else deliver(path, isGarbled && garbled.set(path, text) ? text.replace(/\d{4}-\d\d-\d\d/g, 'today') : text);
    }
    today++;
  }

  const moves = {
    async 'a day and its night'() {
      passDay();
      await night();
    },
    'a day with no night': passDay,
    async 'a night that is killed'() {
      passDay();
      await withHarm(() => site.night(today));
    },
    'an outage': () => (outageDays = 2 + random.below(5)),
    'late files'() {
      for (const [path, text] of waiting) if (random.chance(0.7) && waiting.delete(path)) deliver(path, text);
    },
    'a changed file'() {
      const path = somePath([...delivered.keys()].filter((one) => one.endsWith('gps-a.csv') && !garbled.has(one)));
      if (path) deliver(path, trip('a', dayOf(path), 10, 8 + random.below(30)));
    },
    'a shift, whose id may be in use'() {
      const day = Math.max(0, today - 1 - random.below(random.pick([1, 6])));
      const shift = spanTable(
        'shift,from,to',
        `shift ${random.below(2)}`,
        timeOf(day, 8),
        timeOf(day, 9 + random.below(6)),
      );
      deliver(fileOf(day, 15, `shifts-${story.length}.csv`), shift);
    },
    'mended files'() {
      for (const [path, text] of garbled) deliver(path, text);
      garbled.clear();
    },
    async 'a file goes away'() {
      await byHand(0);
      const path = somePath((await ledger()).filter((one) => !away.has(one) && !garbled.has(one)));
      if (!path) return;
      away.add(path);
      rmSync(join(site.lake, path));
    },
    'files come back': () => [...away].forEach((path) => deliver(path, delivered.get(path))),
    async 'a run by hand that is killed'() {
      await withHarm(() => byHand(random.below(today + 1)));
    },
    async 'an edit of the mapping'() {
      const edit = random.chance(0.5) ? { timezone: random.pick(ZONES) } : { organization: `fleet ${random.below(3)}` };
      await site.useMapping((mapping = { ...mapping, ...edit }));
      hasMappedClosedDays ||= (await site.status()).prunedBefore !== null;
      for (const period of closed.values()) period.isExcused = true;
      await (random.chance(0.5) ? byHand(today) : withHarm(() => byHand(today)));
    },
    async 'a withdrawal'() {
      const path = somePath((await ledger()).filter((one) => !away.has(one)));
      if (!path) return;
      await withdrawPaths(site.warehouse, await openLake(site.lake), [path]);
      await aggregate(site.warehouse);
      [delivered, garbled].forEach((files) => files.delete(path));
      for (const period of closed.values()) period.isExcused ||= period.day === dayOf(path);
    },
    async 'a prune by hand'() {
      if ((await ledger()).length === 0) return;
      const { owed, prunedBefore } = await site.status();
      const before = dateOf(today - 1 - random.below(4));
      const { json } = await run(['prune', '--before', before, '--yes', '--json', '--database', site.warehouse.url]);
      const firstOwed = owed.find(({ to }) => to > (prunedBefore ?? ''))?.from ?? before;
      assert.ok(json.before === prunedBefore || json.before <= firstOwed, `pruned before ${json.before}`);
    },
  };
  const names = [
    ...Object.keys(moves),
    ...Array(7).fill('a day and its night'),
    'late files',
    'a shift, whose id may be in use',
  ];

  try {
    for (let step = 0; step < STEPS; step++) {
      const name = step < 2 ? 'a day and its night' : random.pick(names);
      story.push(`${dateOf(today)} ${name}`);
      count(name);
      await moves[name]();
      await checkClosed(name.includes('night'));
    }

    story.push('everything arrives, and the nights go on');
    moves['mended files']();
    moves['files come back']();
    for (const [path, text] of waiting) deliver(path, text);
    const sweep = async () => (await night(), checkClosed(true));
    for (let n = 0; n < SWEEP_NIGHTS; n++) await sweep();

    const [found, clean, status] = [await periodsOf(site.warehouse), await cleanPeriods(), await site.status()];
    assert.deepEqual([status.owed, status.stale.periods, await site.warning('outdated_files')], [[], [], undefined]);
    for (const [key, period] of found) if (!period.closed) assert.deepEqual(period, clean.get(key), `the open ${key}`);
    const closedIds = new Set([...found.values()].filter((period) => period.closed).map(({ id }) => id));
    for (const [key, { id, day, rows }] of clean) {
      if (isDeepStrictEqual(ownFigures(rows), ownFigures(found.get(key)?.rows)) || closed.get(key)?.isExcused) continue;
      if (!found.has(key) && hasMappedClosedDays && closedIds.has(id)) continue;
      count('periods left short, and told');
      assert.ok(await passedOverOn(day, rows), `${key} differs from a clean run's, and status does not say so`);
      const events = (await site.notices()).flatMap((notice) => notice.events);
      assert.ok(events.includes('late_for_closed_days'), `${key} differs from a clean run's, and no notice said so`);
    }
    return tally;
  } catch (error) {
    error.message = `Seed ${seed}, keeping ${keepDays} days, after:\n${story.join('\n')}\n${error.message}`;
    throw error;
  }
}
