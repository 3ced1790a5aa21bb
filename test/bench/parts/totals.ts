import assert from 'node:assert/strict';
import { openWarehouse, readTotals, type Dimension, type Warehouse } from '../../../index';
import { DAY_MS, formatDay } from '../../../activities/time';
import { insertRows } from '../../../activities/warehouse/chunks';
import { withCleanup } from '../../../scripts/cli/cleanup';
import { formatCount } from '../../../scripts/cli/format';
import { tell } from '../../../scripts/cli/terminal';
import { METHOD_VERSION } from '../../../activities/distance';
import { ENGINES, type BenchOptions } from '../bench-options';
import { markdownTable, median, printBlocks, verdictOf, type Target } from '../figures';
import { startStore } from '../start-store';

const DAYS = 365;
const BOUND: Target['bound'] = ['at most', 2];
const FROM = `from vehicle_period_distances v`;
const DATED = `${FROM} join period_distances p on p.organization_id = v.organization_id and p.period_id = v.period_id`;

/** What an analyst would write for the five figures that every row of `totals` has. */
const plain = (keys: string, from: string): string =>
  `select v.organization_id, ${keys}, count(*) as n, sum(v.distance_m) as m, sum(v.raw_distance_m) as raw_m,
   avg(v.distance_m) as average_m, sum(v.counted_seconds) as s ${from} group by v.organization_id, ${keys}`;

const QUESTIONS: Array<[by: Dimension[], sql: string]> = [
  [['vehicle'], plain('v.vehicle_id', FROM)],
  [['date'], plain('p.service_date', DATED)],
  [['month', 'vehicle'], plain('substr(v.period_id, 1, 7), v.vehicle_id', FROM)],
  [['label'], plain('v.label', 'from vehicle_label_distances v')],
];

/** `readTotals` with all its warnings, over a year of days, against a plain `group by`. The rows are made in SQL. */
export async function totals({ vehicles, runs, skip }: BenchOptions): Promise<void> {
  const rows: string[][] = [];
  for (const engine of ENGINES.filter((name) => !skip.includes(name))) {
    await withCleanup(async (defer) => {
      const store = await startStore(engine, defer);
      await store.withDatabase(async (url) => {
        const warehouse = await openWarehouse(url);
        try {
          tell(`Filling ${engine}...`);
          await warehouse.db.transaction((db) => fillYear(db, 10 * vehicles));
          if (engine === 'postgres') await warehouse.db.raw('vacuum analyze');
          await store.settle();
          for (const [by, sql] of QUESTIONS)
            rows.push([store.name.split(' (')[0]!, ...(await compare(warehouse, by, sql, runs))]);
        } finally {
          await warehouse.close();
        }
      });
    });
  }
  printBlocks(
    `${DAYS} days of ${formatCount(10 * vehicles)} vehicles. The ratio is the median of ${runs} pairs, taken by turns.`,
    markdownTable(['engine', '--by', '>totals, ms', '>group by, ms', '>ratio', 'target', 'result'], rows),
  );
}

async function fillYear(db: Warehouse['db'], vehicles: number): Promise<void> {
  const ids = Array.from({ length: vehicles }, (_, n) => ({ organization_id: 'org', vehicle_id: `bus-${n}` }));
  await insertRows(db, 'fm_vehicles', ids);
  for (let day = 0; day < DAYS; day++) {
    const [date, next] = [day, day + 1].map((n) => formatDay(Date.UTC(2023, 0, 1) + n * DAY_MS));
    // One vehicle in twenty is parked, and one in a hundred doubtful.
    const metres = `case when (id + ${day}) % 20 = 7 then 0 else ((id * 7919 + ${day} * 104729) % 200000) * 1.01 end`;
    const key = { organization_id: 'org', period_id: `${date}-day` };
    await db.raw(
      `insert into vehicle_period_distances (organization_id, period_id, vehicle_id, distance_m, raw_distance_m, counted_seconds,
         moving_seconds, break_distance_m, break_seconds, fixes, removed_spike_m, removed_step_m, removed_drift_m,
         removed_jitter_m, gap_distance_m, border_distance_m, first_fix_at, last_fix_at, doubt)
       select organization_id, '${key.period_id}', vehicle_id, ${metres}, ${metres} + 90.5, 36000.5, 30000.5, 10.5, 1800.5, 2400,
         10.5, 20.5, 30.5, 29.5, 5.5, 0, '${date} 06:00:00.000', '${date} 16:00:00.000',
         case when (id + ${day}) % 100 = 0 then 'sparse' end from fm_vehicles order by vehicle_id`,
    );
    const own = db('vehicle_period_distances').where(key);
    const { m } = await own.clone().sum({ m: 'distance_m' }).first<{ m: number }>();
    await db.raw(
      `insert into vehicle_label_distances (organization_id, period_id, vehicle_id, distance_m, raw_distance_m, counted_seconds, label, nth) ?`,
      [
        db.raw(
          own
            .select(
              'organization_id',
              'period_id',
              'vehicle_id',
              'distance_m',
              'raw_distance_m',
              'counted_seconds',
              db.raw('substr(vehicle_id, 1, 5)'),
              db.raw('0'),
            )
            .toString(),
        ),
      ],
    );
    await db<object>('period_distances').insert({
      ...{
        ...key,
        period_name: 'day',
        service_date: date,
        start: `${date} 00:00:00.000`,
        finish: `${next} 00:00:00.000`,
      },
      ...{ vehicles, moved_vehicles: vehicles, method_version: METHOD_VERSION },
      ...{
        total_distance_m: m,
        moved_distance_m: m,
        total_raw_distance_m: m,
        total_break_distance_m: 0,
        total_gap_distance_m: 0,
        total_counted_seconds: 1,
        total_moving_seconds: 1,
      },
    });
  }
}

/** The first pair is not timed: it fills the server's cache, and shows that both give the same metres. */
async function compare(warehouse: Warehouse, by: Dimension[], sql: string, pairs: number): Promise<string[]> {
  tell(`  --by ${by.join()}...`);
  const ask = async (): Promise<number[]> => (await readTotals(warehouse, { by })).rows.map((row) => row.distanceM);
  const askPlainly = (): Promise<number[]> => warehouse.db.pluck('m').fromRaw(`(${sql}) as answer`);
  const askAll = (): Promise<unknown> => warehouse.db.raw(sql);
  const [ours, theirs] = [await ask(), await askPlainly()].map((metres) => metres.sort((a, b) => a - b));
  assert.ok(
    ours!.length === theirs!.length && ours!.every((m, n) => Math.abs(m - theirs![n]!) <= 1e-9 * m),
    `--by ${by.join()} differs.`,
  );
  const timeMs = async (work: () => Promise<unknown>): Promise<number> => {
    const startMs = performance.now();
    await work();
    return performance.now() - startMs;
  };
  const times: Array<[number, number]> = [];
  for (let pair = 0; pair < pairs; pair++) times.push([await timeMs(ask), await timeMs(askAll)]);
  const value = median(times.map(([own, plainMs]) => own / plainMs));
  const shown = [0, 1].map((side) => median(times.map((pair) => pair[side]!)).toFixed(0));
  return [by.join(), ...shown, value.toFixed(2), BOUND!.join(' '), verdictOf({ measure: '', value, bound: BOUND })];
}
