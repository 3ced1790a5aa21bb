import { FleetmeterError } from '../errors';
import { DatabaseError } from './database-error';
import type { Engine } from './engines/engine';
import { winningOrder } from './fix-sql';
import { LEFT_OUT, readSettings, writeSetting } from './settings';
import { UNDATED_SQL_TIME } from './sql-time';
import type { Session } from './warehouse';

interface View {
  /** Raise it with any change to `select`, and each warehouse replaces the view. The first migration made version 1. */
  version: number;
  /** Its first column is text, by which MySQL's engine tells it from a dump's placeholder. */
  select(engine: Engine): string;
}

const eventTime = (aggregate: string, kind: string): string =>
  `(select ${aggregate}(e.event_time) from fm_vehicle_events e where e.vehicle_key = v.id and e.kind = '${kind}')`;

const rankOf = (table: string): string =>
  `(${winningOrder({ label: true, odometer: true }, table)}, ${table}.batch_key)`;

/** `beaten` can be trusted once the changes are folded. Until then, each fix is compared with the others of its instant. */
function winsItsInstant({ plansAntiJoins }: Engine): string {
  const isFolded = '(select max(id) from fm_changes) is null';
  const better = `select 1 from fm_fixes g where g.vehicle_key = f.vehicle_key and g.gps_time = f.gps_time
    and ${rankOf('g')} < ${rankOf('f')}`;
  if (!plansAntiJoins) return `case when ${isFolded} then f.beaten = 0 else not exists (${better}) end`;
  // With nothing to fold this range of the key is empty, and since the planner cannot see its ends, it expects few rows.
  const range = 'g.vehicle_key between (select 0 from fm_changes limit 1) and (select 2147483647)';
  return `(f.beaten = 0 or not (${isFolded})) and not exists (${better} and ${range})`;
}

/** As `f`, and as `dated` unless it is undated. On MySQL 8.0, `nullif` would turn the hour into text. */
const files = (table: string): string => `${table} f
  left join ${table} dated on dated.file_key = f.file_key and dated.partition_hour <> '${UNDATED_SQL_TIME}'`;

/** The views that analysts query, as they are today. PostgreSQL lets a new version only add columns, at the end. */
const VIEWS: Record<string, View> = {
  vehicle_locations: {
    version: 4,
    select: (engine) => `
      select v.organization_id, v.vehicle_id, f.gps_time,
        ${engine.plusMsSql('f.gps_time', 'f.event_lag_ms')} as event_time, f.lat, f.lng, f.label,
        (nullif(f.odometer, 0) - 1) / 1e3 as odometer_m
      from fm_vehicles v ${engine.joinFixesSql}
      where ${winsItsInstant(engine)}`,
  },
  vehicles: {
    version: 1,
    select: () => `
      select v.organization_id, v.vehicle_id as id, ${eventTime('max', 'register')} as registered_at,
        case when ${eventTime('max', 'register')} > ${eventTime('max', 'deregister')} then null
          else ${eventTime('max', 'deregister')} end as deregistered_at,
        ${eventTime('min', 'register')} as first_registered_at
      from fm_vehicles v
      where exists (select 1 from fm_vehicle_events e where e.vehicle_key = v.id and e.kind <> 'deregister')
        or exists (select 1 from fm_fixes f where f.vehicle_key = v.id)`,
  },
  vehicle_breaks: {
    version: 1,
    select: () => `
      select v.organization_id, v.vehicle_id, b.break_id as id, b.start, b.finish,
        case when b.start is null then 'no_begin' when b.finish is null then 'no_end'
          when b.finish <= b.start then 'reversed' else 'complete' end as status
      from fm_vehicles v join fm_breaks b on b.vehicle_key = v.id`,
  },
  source_files: {
    version: 2,
    select: () => `
      select f.path, dated.partition_hour, f.bytes, f.sha256, f.events_read, f.events_accepted, f.events_rejected, f.fixes
      from ${files('fm_files')} where f.reading_key <> '${LEFT_OUT}'`,
  },
  failed_files: {
    version: 2,
    select: () => `select f.path, dated.partition_hour, f.reason, f.failed_at from ${files('fm_failed_files')}`,
  },
  rejected_events: {
    version: 1,
    select: () => `
      select f.path, r.line, r.code, r.reason, r.content from fm_rejects r join fm_files f on f.file_key = r.file_key`,
  },
};

const settingOf = (view: string): `view ${string}` => `view ${view}`;

/** The views that are missing, broken or of an older version. It reads the catalogue, and no row of theirs. */
export async function viewsToMend(session: Session): Promise<string[]> {
  const { db, engine } = session;
  const names = Object.keys(VIEWS);
  const states = await engine.viewStates(db, names);
  const versions = await readSettings(session, names.map(settingOf));
  // A newer Fleetmeter's view is left as it is.
  return names.filter(
    (name) => states.get(name) !== 'sound' || (versions[settingOf(name)] ?? 1) < VIEWS[name]!.version,
  );
}

/** Makes those views anew, and returns their names. The caller holds the migrations' lock. */
export async function mendViews(session: Session, label: string): Promise<string[]> {
  const { db, engine } = session;
  const names = await viewsToMend(session);
  const states = await engine.viewStates(db, names);
  for (const name of names) {
    const view = VIEWS[name]!;
    if (states.get(name) === 'table') {
      throw new FleetmeterError(
        `In ${label}, "${name}" is a table, where Fleetmeter keeps a view. A tool that copied the database may have ` +
          'made it. Drop or rename the table, and run again.',
      );
    }
    try {
      if (states.get(name) === 'placeholder_table') await db.raw(`drop table ${name}`);
      for (const sql of engine.replaceViewSql(name, view.select(engine))) await db.raw(sql);
    } catch (error) {
      if (!(error instanceof DatabaseError) || error.retryable) throw error;
      throw new FleetmeterError(
        `The view ${name} in ${label} is out of date, or broken as after a restore under another account, and cannot ` +
          `be made anew: ${error.reason}. ${error.advice || 'Drop the view, and run again.'}`,
      );
    }
    await writeSetting(session, settingOf(name), view.version);
  }
  return names;
}

/** For a reader, which mends nothing, and must not take a placeholder's row for data. */
export async function requireView({ db, engine }: Session, name: string): Promise<void> {
  if ((await engine.viewStates(db, [name])).get(name) === 'sound') return;
  throw new FleetmeterError(
    `The view ${name} is missing or broken, as after a restore under another account. ` +
      'Run start-workflow or restart a worker, which mends it.',
  );
}
