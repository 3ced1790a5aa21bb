import type { Knex } from 'knex';
import type { MigrationProgress } from '../migrate';
import type { Session } from '../warehouse';
import { addColumns, addIndex, createTable } from './schema-steps';

const PERIODS_PER_PIECE = 500;
const VEHICLES_PER_PIECE = 50_000;
const MOVED_M = 200;

type Stored = Record<'organization_id' | 'period_id' | 'start', string> & { vehicles: number };

/** Gives the stored periods what can be known without their positions. The next run measures the open ones again. */
export async function addStatements(session: Session): Promise<MigrationProgress | void> {
  const { db, engine } = session;
  // Only MySQL can have stopped halfway. On the others a table that is there already would end the transaction.
  if (engine.name === 'mysql' || !(await db.schema.hasTable('fm_gains'))) await addTables(session);
  const zone = await addSettings(db);
  await nameCalendarPeriods(db);

  const waiting = db('period_distances').whereNull('moved_vehicles');
  const periods = await waiting
    .clone()
    .limit(PERIODS_PER_PIECE)
    .select<Stored[]>('organization_id', 'period_id', 'start', 'vehicles');
  if (periods.length === 0) return;
  const dateOf = datesIn(zone);
  await db.transaction(async (transaction) => {
    for (let [n, vehicles] = [0, 0]; n < periods.length && vehicles < VEHICLES_PER_PIECE; n++) {
      await fillPeriod(transaction, periods[n]!, dateOf);
      vehicles += periods[n]!.vehicles;
    }
  });
  const count = async (rows: Knex.QueryBuilder): Promise<number> =>
    (await rows.count({ count: '*' }).first<{ count: number }>()).count;
  const [left, total] = [await count(waiting), await count(db('period_distances'))];
  if (left > 0) return { done: total - left, total };
}

async function addTables({ db, engine }: Session): Promise<void> {
  const { id, text, time, double } = await engine.columnTypes(db);
  const [figure, optionalId, optionalTime, word] = [`${double} null`, `${id} null`, `${time} null`, 'varchar(64) null'];
  await addColumns(db, 'period_distances', {
    period_name: optionalId,
    service_date: 'date null',
    only_vehicle_id: optionalId,
    moved_vehicles: 'integer null',
    moved_distance_m: figure,
    total_counted_seconds: figure,
    total_moving_seconds: figure,
    total_border_distance_m: figure,
    measured_at: optionalTime,
  });
  await addIndex(db, 'period_distances', 'period_distances_by_date', ['service_date']);
  await addColumns(db, 'vehicle_period_distances', {
    counted_seconds: figure,
    moving_seconds: figure,
    first_fix_at: optionalTime,
    last_fix_at: optionalTime,
    border_distance_m: figure,
  });
  for (const table of ['operating_periods', 'fm_period_events'])
    await addColumns(db, table, { period_name: optionalId, only_vehicle_id: optionalId });
  await addColumns(db, 'fm_changes', { cause: word, vehicle_keys: `${text} null` });
  await addColumns(db, 'fm_stale_periods', { cause: word });

  const addTo = (table: Knex.CreateTableBuilder, types: Record<string, string>): void => {
    for (const [column, type] of Object.entries({ organization_id: id, period_id: id, vehicle_id: id, ...types }))
      table.specificType(column, type.endsWith(' null') ? type : `${type} not null`);
  };
  await createTable(db, 'vehicle_label_distances', (table) => {
    addTo(table, { label: id, distance_m: double, raw_distance_m: double, counted_seconds: figure, nth: 'integer' });
    // A fourth text would make the key longer than MySQL allows.
    table.primary(['organization_id', 'period_id', 'vehicle_id', 'nth']);
  });
  const dated = { period_name: optionalId, service_date: 'date' };
  await createTable(db, 'distance_changes', (table) => {
    table.bigIncrements('id');
    const change = { changed_at: time, old_distance_m: figure, new_distance_m: figure, cause: 'varchar(64)' };
    addTo(table, { ...change, ...dated, run_id: word });
    table.index(['changed_at'], 'distance_changes_index_1');
    table.index(['run_id'], 'distance_changes_index_2');
  });
  await createTable(db, 'fm_gains', (table) => {
    table.bigIncrements('id');
    addTo(table, { label: id, ...dated, start: time, finish: time, changed_at: time, change_m: double });
    table.index(['organization_id', 'period_id'], 'fm_gains_index_1');
    table.index(['changed_at'], 'fm_gains_index_2');
  });
}

/** Returns the zone. Only a calendar has left it in the warehouse; without one, the next run puts the dates right. */
async function addSettings(db: Knex): Promise<string> {
  const [calendar = 'null'] = await db('fm_settings').where('name', 'calendar').pluck<string[]>('value');
  const zone = (JSON.parse(calendar) as { timezone: string } | null)?.timezone ?? 'UTC';
  const hasPeriods = (await db('period_distances').limit(1).pluck('period_id')).length > 0;
  await db('fm_settings')
    .insert([
      { name: 'zone', value: JSON.stringify(zone) },
      { name: 'gainsFromMs', value: JSON.stringify(hasPeriods ? Date.now() : null) },
    ])
    .onConflict('name')
    .merge(['name']);
  return zone;
}

/** The id of a calendar's period is its date, a hyphen and its name. */
async function nameCalendarPeriods(db: Knex): Promise<void> {
  await db.raw(`
    update fm_period_events set period_name = substr(period_id, 12) where file_key = 'calendar' and period_name is null`);
  await db.raw(`
    update operating_periods set period_name = substr(id, 12) where period_name is null and exists (
      select 1 from fm_period_events e where e.file_key = 'calendar' and e.start = operating_periods.start
        and e.organization_id = operating_periods.organization_id and e.period_id = operating_periods.id)`);
}

function datesIn(timeZone: string): (time: string) => string {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, year: 'numeric', month: '2-digit', day: '2-digit' });
  return (time) => {
    const [month, day, year] = format.format(Date.parse(`${time.replace(' ', 'T')}Z`)).match(/\d+/g)!;
    return `${year!.padStart(4, '0')}-${month}-${day}`;
  };
}

async function fillPeriod(db: Knex, period: Stored, dateOf: (time: string) => string): Promise<void> {
  const { organization_id, period_id, start } = period;
  const key = { organization_id, period_id };
  const [period_name = null] = await db('fm_period_events')
    .where({ ...key, file_key: 'calendar' })
    .pluck<string[]>('period_name');

  // No fix had a label, so each vehicle's whole distance has the empty one.
  await db.raw(
    `insert into vehicle_label_distances (organization_id, period_id, vehicle_id, label, distance_m, raw_distance_m, nth)
     select organization_id, period_id, vehicle_id, '', distance_m, raw_distance_m, 0 from vehicle_period_distances
     where organization_id = ? and period_id = ?`,
    [organization_id, period_id],
  );
  const movedM = await db('vehicle_period_distances')
    .where(key)
    .where('distance_m', '>=', MOVED_M)
    .orderBy('vehicle_id')
    .pluck<number[]>('distance_m');
  await db('period_distances')
    .where(key)
    .update({
      period_name,
      service_date: period_name === null ? dateOf(start) : period_id.slice(0, 10),
      moved_vehicles: movedM.length,
      moved_distance_m: movedM.reduce((sum, one) => sum + one, 0),
    });
}
