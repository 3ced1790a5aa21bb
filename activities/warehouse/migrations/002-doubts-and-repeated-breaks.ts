import type { Session } from '../warehouse';
import { addColumns, createTable } from './schema-steps';

export async function addDoubtsAndRepeatedBreaks(session: Session): Promise<void> {
  const { db, engine } = session;
  const { time, double } = await engine.columnTypes(db);
  await addColumns(db, 'vehicle_period_distances', { doubt: 'varchar(64) null' });
  await addColumns(db, 'period_distances', { doubtful_vehicles: 'integer not null default 0' });
  await createTable(db, 'fm_rival_fixes', (table) => {
    table.bigIncrements('id');
    const types = {
      vehicle_key: 'integer',
      gps_time: time,
      batch_key: 'integer',
      event_lag_ms: 'bigint',
      lat: double,
      lng: double,
    };
    for (const [column, type] of Object.entries(types)) table.specificType(column, `${type} not null`);
    table.index(['vehicle_key', 'gps_time'], 'fm_rival_fixes_index_1');
    table.index(['batch_key'], 'fm_rival_fixes_index_2');
  });
  if (!(await db.schema.hasColumn('fm_breaks', 'nth'))) await numberBreaks(session);

  // The next run works these breaks out anew. One event, or one begin before one end, reads the same by either rule.
  await db.raw(`
    insert into fm_changes (organization_id, kind, vehicle_key, subject_id)
    select v.organization_id, 'break', b.vehicle_key, b.break_id from fm_breaks b join fm_vehicles v on v.id = b.vehicle_key
    where (select count(*) from fm_vehicle_events e where e.vehicle_key = b.vehicle_key and e.break_id = b.break_id)
      > case when b.start < b.finish then 2 else 1 end`);
}

/** `nth` tells apart the breaks that share an id. The change of key is one statement, or one transaction. */
async function numberBreaks({ db, engine }: Session): Promise<void> {
  const key = 'primary key (vehicle_key, break_id, nth)';
  const column = 'nth integer not null default 0';
  const statements = {
    mysql: [`alter table fm_breaks add column ${column}, drop primary key, add ${key}`],
    postgres: [`alter table fm_breaks add column ${column}, drop constraint fm_breaks_pkey, add ${key}`],
    sqlite: [
      'create table fm_breaks_before as select * from fm_breaks',
      'drop table fm_breaks',
      `create table fm_breaks (vehicle_key integer not null, break_id text not null, start datetime, finish datetime, ${column}, ${key})`,
      'create index fm_breaks_index_1 on fm_breaks (vehicle_key, finish)',
      'insert into fm_breaks select *, 0 from fm_breaks_before',
      'drop table fm_breaks_before',
    ],
  };
  for (const sql of statements[engine.name]) await db.raw(sql);
}
