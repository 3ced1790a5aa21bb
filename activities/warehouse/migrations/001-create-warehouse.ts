import type { Knex } from 'knex';
import { FleetmeterError } from '../../errors';
import { isFault } from '../database-error';
import type { ColumnTypes, Engine } from '../engines/engine';
import type { Session } from '../warehouse';
import { RELEASED_DIALECTS } from './released-dialects';

type Columns = Record<string, string>;

interface Table {
  /** Whether the table begins with an `id` that the database counts up. */
  serial?: boolean;
  columns: Columns;
  primary?: string[];
  unique?: string[];
  indexes?: string[][];
}

/** A column is `not null` unless its type ends in `null`. docs/architecture.md says what each table is for. */
function tables({ id, text, time, double }: ColumnTypes): Record<string, Table> {
  const word = 'varchar(64)';
  const fileKey = 'varchar(32)';
  const each = (type: string, ...names: string[]): Columns => Object.fromEntries(names.map((name) => [name, type]));
  const period = each(id, 'organization_id', 'period_id');
  const optionalSpan = each(`${time} null`, 'start', 'finish');
  return {
    fm_settings: { columns: { name: word, value: text }, primary: ['name'] },
    fm_locks: { columns: { name: word }, primary: ['name'] },
    fm_runs: {
      columns: {
        run_id: word,
        workflow_id: text,
        first_hour: word,
        last_hour: `${word} null`,
        night: `${time} null`,
        started_at: time,
        finished_at: `${time} null`,
        outcome: word,
        error: `${text} null`,
        ...each('bigint null', 'files_loaded', 'files_unchanged', 'files_failed', 'events_read', 'events_rejected'),
      },
      primary: ['run_id'],
      indexes: [['started_at']],
    },
    fm_files: {
      columns: {
        file_key: fileKey,
        path: text,
        partition_hour: time,
        bytes: 'bigint',
        sha256: word,
        ...each('bigint', 'events_read', 'events_accepted', 'events_rejected', 'fixes', 'misdated_fixes'),
        stamp: `${text} null`,
        run_id: word,
      },
      primary: ['file_key'],
      indexes: [['partition_hour']],
    },
    fm_failed_files: {
      columns: { file_key: fileKey, path: text, partition_hour: time, reason: text, run_id: word, failed_at: time },
      primary: ['file_key'],
    },
    fm_rejects: {
      serial: true,
      columns: { file_key: fileKey, line: 'bigint', code: word, reason: text, content: text },
      indexes: [['file_key']],
    },
    fm_vehicles: {
      serial: true,
      columns: each(id, 'organization_id', 'vehicle_id'),
      unique: ['organization_id', 'vehicle_id'],
    },
    fm_batches: {
      serial: true,
      columns: { file_key: fileKey, part: 'integer', spans: text },
      unique: ['file_key', 'part'],
    },
    fm_vehicle_events: {
      serial: true,
      columns: { file_key: fileKey, vehicle_key: 'integer', kind: word, break_id: `${id} null`, event_time: time },
      indexes: [['file_key'], ['vehicle_key', 'kind', 'event_time'], ['vehicle_key', 'break_id']],
    },
    fm_period_events: {
      serial: true,
      columns: { file_key: fileKey, ...period, kind: word, event_time: time, ...optionalSpan },
      indexes: [['file_key'], ['organization_id', 'period_id']],
    },
    fm_changes: {
      serial: true,
      columns: {
        organization_id: id,
        kind: word,
        vehicle_key: 'integer null',
        subject_id: `${id} null`,
        ...optionalSpan,
      },
    },
    fm_stale_periods: { serial: true, columns: period, indexes: [['organization_id', 'period_id']] },
    fm_breaks: {
      columns: { vehicle_key: 'integer', break_id: id, ...optionalSpan },
      primary: ['vehicle_key', 'break_id'],
      indexes: [['vehicle_key', 'finish']],
    },
    operating_periods: {
      columns: { organization_id: id, id, ...each(time, 'start', 'finish', 'created_at'), deleted_at: `${time} null` },
      primary: ['organization_id', 'id'],
      indexes: [['organization_id', 'finish']],
    },
    period_distances: {
      columns: {
        ...period,
        start: time,
        finish: time,
        vehicles: 'integer',
        ...each(double, 'total_distance_m', 'total_raw_distance_m', 'total_break_distance_m', 'total_gap_distance_m'),
        ...each(`${double} null`, 'average_distance_m', 'average_raw_distance_m'),
        method_version: 'integer',
      },
      primary: ['organization_id', 'period_id'],
    },
    vehicle_period_distances: {
      columns: {
        ...period,
        vehicle_id: id,
        ...each(double, 'distance_m', 'raw_distance_m', 'break_distance_m', 'break_seconds'),
        fixes: 'integer',
        ...each(double, 'removed_spike_m', 'removed_step_m', 'removed_drift_m', 'removed_jitter_m', 'gap_distance_m'),
      },
      primary: ['organization_id', 'period_id', 'vehicle_id'],
      indexes: [['organization_id', 'vehicle_id']],
    },
  };
}

function views(engine: Engine): Record<string, string> {
  const dialect = RELEASED_DIALECTS[engine.name];
  const eventTime = (aggregate: string, kind: string): string =>
    `(select ${aggregate}(e.event_time) from fm_vehicle_events e where e.vehicle_key = v.id and e.kind = '${kind}')`;
  return {
    vehicle_locations: `
      select v.organization_id, v.vehicle_id, f.gps_time,
        ${dialect.plusMsSql('f.gps_time', 'f.event_lag_ms')} as event_time, f.lat, f.lng
      from fm_vehicles v ${dialect.joinFixesSql}
      where not exists (
        select 1 from fm_fixes g where g.vehicle_key = f.vehicle_key and g.gps_time = f.gps_time
          and (g.event_lag_ms, g.lat, g.lng, g.batch_key) < (f.event_lag_ms, f.lat, f.lng, f.batch_key))`,
    vehicles: `
      select v.organization_id, v.vehicle_id as id, ${eventTime('max', 'register')} as registered_at,
        case when ${eventTime('max', 'register')} > ${eventTime('max', 'deregister')} then null
          else ${eventTime('max', 'deregister')} end as deregistered_at,
        ${eventTime('min', 'register')} as first_registered_at
      from fm_vehicles v
      where exists (select 1 from fm_vehicle_events e where e.vehicle_key = v.id and e.kind <> 'deregister')
        or exists (select 1 from fm_fixes f where f.vehicle_key = v.id)`,
    vehicle_breaks: `
      select v.organization_id, v.vehicle_id, b.break_id as id, b.start, b.finish,
        case when b.start is null then 'no_begin' when b.finish is null then 'no_end'
          when b.finish <= b.start then 'reversed' else 'complete' end as status
      from fm_vehicles v join fm_breaks b on b.vehicle_key = v.id`,
    source_files: `
      select path, partition_hour, bytes, sha256, events_read, events_accepted, events_rejected, fixes from fm_files`,
    failed_files: 'select path, partition_hour, reason, failed_at from fm_failed_files',
    rejected_events: `
      select f.path, r.line, r.code, r.reason, r.content from fm_rejects r join fm_files f on f.file_key = r.file_key`,
  };
}

export async function createWarehouse({ db, engine }: Session): Promise<void> {
  const types = await engine.columnTypes(db);
  const schema = { tables: tables(types), views: views(engine) };
  // fm_settings is made first. Where it exists, the other names are this migration's own, from a run that was killed.
  if (!(await db.schema.hasTable('fm_settings')))
    await refuseTakenNames(db, Object.keys({ ...schema.tables, ...schema.views }));

  const statements = [
    ...Object.entries(schema.tables).flatMap(([name, table]) => createTableSql(db, name, table)),
    // One narrow row for each fix and no second index: this table is nearly all of the load's cost.
    `create table fm_fixes (
      vehicle_key integer not null, gps_time ${types.time} not null, batch_key integer not null,
      event_lag_ms bigint not null, lat ${types.double} not null, lng ${types.double} not null,
      primary key (vehicle_key, gps_time, batch_key)) ${engine.clusteredSuffix}`,
    ...Object.entries(schema.views).map(([name, select]) => `create view ${name} as ${select}`),
  ];
  for (const sql of statements) {
    await db.raw(sql).catch((error: unknown) => {
      if (!isFault(error, 'already_exists')) throw error;
    });
  }
}

function createTableSql(db: Knex, name: string, table: Table): string[] {
  const builder = db.schema.createTable(name, (t) => {
    if (table.serial) t.bigIncrements('id');
    for (const [column, type] of Object.entries(table.columns)) {
      t.specificType(column, type.endsWith(' null') ? type : `${type} not null`);
    }
    if (table.primary) t.primary(table.primary);
    if (table.unique) t.unique(table.unique, { indexName: `${name}_unique` });
    table.indexes?.forEach((columns, n) => t.index(columns, `${name}_index_${n + 1}`));
  });
  return builder.toSQL().map(({ sql }) => sql);
}

async function refuseTakenNames(db: Knex, names: string[]): Promise<void> {
  for (const name of names.filter((candidate) => !candidate.startsWith('fm_'))) {
    if (await db.schema.hasTable(name)) {
      throw new FleetmeterError(
        `The database already has a table "${name}" that Fleetmeter did not make. Give Fleetmeter a database of its own.`,
      );
    }
  }
}
