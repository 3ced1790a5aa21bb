import assert from 'node:assert/strict';
import { openWarehouse } from '../../../activities/library/use-warehouse';
import type { Warehouse } from '../../../activities/warehouse';
import { withCleanup } from '../../../scripts/cli/cleanup';
import { tell } from '../../../scripts/cli/terminal';
import { ENGINES, type BenchOptions } from '../bench-options';
import { checkWarehouse } from '../check-warehouse';
import { markdownTable, median, printBlocks, verdictOf, type Target } from '../figures';
import { describeLake, makeLake, type BenchLake } from '../make-lake';
import { runFleetmeter } from '../run-fleetmeter';
import { startStore } from '../start-store';

interface Query {
  name: string;
  sql: (table: string) => string;
  bound?: Target['bound'];
}

/** Queries over `vehicle_locations` on each engine, against the same over a plain table with its rows and no index. */
export function analysts({ vehicles, hours, runs, skip }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const lake = await makeLake({ vehicles, hours }, defer);
    const rows: string[][] = [];
    for (const engine of ENGINES.filter((name) => !skip.includes(name))) {
      await withCleanup(async (deferForEngine) => {
        const store = await startStore(engine, deferForEngine);
        await store.withDatabase(async (url) => {
          await checkWarehouse(url, [await runFleetmeter(`Loading ${engine}`, url, lake)], lake.truth);
          const warehouse = await openWarehouse(url);
          try {
            await warehouse.db.raw('create table plain_locations as select * from vehicle_locations');
            // PostgreSQL would do this by itself within minutes, for both tables.
            if (engine === 'postgres') await warehouse.db.raw('vacuum analyze');
            await store.settle();
            for (const query of queriesOf(lake))
              rows.push([store.name.split(' (')[0]!, ...(await compare(warehouse, query, runs))]);
          } finally {
            await warehouse.close();
          }
        });
      });
    }
    printBlocks(
      describeLake(lake),
      markdownTable(['engine', 'query', '>view, ms', '>plain table, ms', '>ratio', 'target', 'result'], rows),
    );
  });
}

function queriesOf({ truth }: BenchLake): Query[] {
  const hour = truth.options.start.replace('T', ' ');
  const inHour = `gps_time between '${hour}:00:00.000' and '${hour}:59:59.999'`;
  const vehicle = `organization_id = '${truth.options.organization}' and vehicle_id = '${truth.periods[0]!.vehicles[0]!.vehicleId}'`;
  return [
    {
      name: 'fixes by day',
      sql: (table) => `select date(gps_time) as day, count(*) as fixes from ${table} group by 1`,
      bound: ['at most', 2],
    },
    {
      name: "each vehicle's last fix",
      sql: (table) => `select organization_id, vehicle_id, max(gps_time) as last_fix from ${table} group by 1, 2`,
      bound: ['at most', 2],
    },
    {
      name: 'one hour, all vehicles',
      sql: (table) => `select count(*) as fixes, max(lat) as lat from ${table} where ${inHour}`,
    },
    {
      name: 'one hour, one vehicle',
      sql: (table) => `select count(*) as fixes, max(lat) as lat from ${table} where ${inHour} and ${vehicle}`,
    },
  ];
}

/** The first round is not timed: it fills the server's cache, and shows that both give the same rows. */
async function compare({ db }: Warehouse, { name, sql, bound }: Query, rounds: number): Promise<string[]> {
  tell(`  ${name}...`);
  const ask = (table: string): Promise<unknown[]> => db.select().fromRaw(`(${sql(table)}) as answer`);
  const spell = async (table: string): Promise<string[]> => (await ask(table)).map((row) => JSON.stringify(row)).sort();
  assert.deepEqual(
    await spell('vehicle_locations'),
    await spell('plain_locations'),
    `The answers for "${name}" differ.`,
  );
  const timesMs = { vehicle_locations: [] as number[], plain_locations: [] as number[] };
  for (let round = 0; round < rounds; round++) {
    for (const [table, times] of Object.entries(timesMs)) {
      const startMs = performance.now();
      await ask(table);
      times.push(performance.now() - startMs);
    }
  }
  const [viewMs, plainMs] = [median(timesMs.vehicle_locations), median(timesMs.plain_locations)];
  const value = viewMs / plainMs;
  return [
    name,
    viewMs.toFixed(0),
    plainMs.toFixed(0),
    value.toFixed(2),
    bound?.join(' ') ?? '-',
    verdictOf({ measure: name, value, bound }),
  ];
}
