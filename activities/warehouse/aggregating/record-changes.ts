import { isDeepStrictEqual } from 'node:util';
import type { Cause } from '../causes';
import { insertRows } from '../chunks';
import { periodKeyOf, type PeriodRef } from '../period-ref';
import { fromSqlDate, fromSqlTime, fromSqlTimeOrNull, toSqlTime } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';

/** What statements choose and group a period by. */
export type Filing = Record<'start' | 'finish' | 'service_date', string> & { period_name: string | null };

/** A period's distances as a bill has them. */
export interface Billed {
  filing: Filing;
  vehicles: Array<Row<'vehicle_period_distances', 'vehicle_id' | 'distance_m'>>;
  labels: Array<Row<'vehicle_label_distances', 'vehicle_id' | 'label' | 'distance_m'>>;
}

export interface History {
  /** Null for a period that is new, or has gone. */
  stored: Billed | null;
  wasMeasured: boolean;
  /** The time for the next change. It is after the period's last, even if this machine's clock is behind another's. */
  now: string;
}

export async function readHistory({ db }: Session, period: PeriodRef): Promise<History> {
  const key = periodKeyOf(period);
  const row = await db('period_distances').where(key).first();
  const gain = await db('fm_gains').where(key).orderBy('id', 'desc').first('changed_at');
  const [measuredMs, gainedMs] = [row?.measured_at, gain?.changed_at].map((time) => fromSqlTimeOrNull(time ?? null));
  const now = toSqlTime(Math.max(Date.now(), (measuredMs ?? 0) + 1, (gainedMs ?? 0) + 1));
  if (!row) return { stored: null, wasMeasured: gain !== undefined, now };
  const [start, finish] = [toSqlTime(fromSqlTime(row.start)), toSqlTime(fromSqlTime(row.finish))];
  // A worker of the release before may have stored it since the upgrade, with no date.
  const service_date = fromSqlDate(row.service_date ?? start.slice(0, 10));
  const stored = {
    filing: { start, finish, service_date, period_name: row.period_name },
    vehicles: await db('vehicle_period_distances').where(key).select('vehicle_id', 'distance_m'),
    labels: await db('vehicle_label_distances').where(key).select('vehicle_id', 'label', 'distance_m'),
  };
  return { stored, wasMeasured: true, now };
}

/** Adds a row to `distance_changes` for each vehicle whose distance is not the stored one. */
export async function recordChanges(
  { db }: Session,
  period: PeriodRef,
  { stored, wasMeasured, now }: History,
  next: Billed | null,
  { cause, runId }: { cause: Cause; runId?: string },
): Promise<void> {
  const filing = (next ?? stored)?.filing;
  if (!wasMeasured || !filing) return;
  const { period_name, service_date } = filing;
  const shared = { ...periodKeyOf(period), period_name, service_date, changed_at: now, cause, run_id: runId ?? null };
  const rows = differences(stored?.vehicles, next?.vehicles, (row) => row.vehicle_id).map(({ row, oldM, newM }) => ({
    ...shared,
    vehicle_id: row.vehicle_id,
    old_distance_m: oldM,
    new_distance_m: newM,
  }));
  await insertRows(db, 'distance_changes', rows);
}

/** Adds to `fm_gains` what leads from the stored distances to the next. */
export async function recordGains(
  { db }: Session,
  period: PeriodRef,
  { stored, now }: History,
  next: Billed | null,
): Promise<void> {
  const gains = (filing: Filing, before?: Billed['labels'], after?: Billed['labels']): object[] =>
    differences(before, after, (row) => JSON.stringify([row.vehicle_id, row.label])).map(({ row, oldM, newM }) => ({
      ...periodKeyOf(period),
      ...filing,
      vehicle_id: row.vehicle_id,
      label: row.label,
      changed_at: now,
      change_m: (newM ?? 0) - (oldM ?? 0),
    }));
  const rows =
    stored && next && isDeepStrictEqual(stored.filing, next.filing)
      ? gains(next.filing, stored.labels, next.labels)
      : [
          ...(stored ? gains(stored.filing, stored.labels, []) : []),
          ...(next ? gains(next.filing, [], next.labels) : []),
        ];
  await insertRows(db, 'fm_gains', rows);
}

function differences<One extends { distance_m: number }>(
  before: One[] = [],
  after: One[] = [],
  keyOf: (row: One) => string,
): Array<{ row: One; oldM: number | null; newM: number | null }> {
  const byKey = (rows: One[]): Map<string, One> => new Map(rows.map((row) => [keyOf(row), row]));
  const [old, next] = [byKey(before), byKey(after)];
  return [...new Map([...old, ...next])]
    .map(([key, row]) => ({ row, oldM: old.get(key)?.distance_m ?? null, newM: next.get(key)?.distance_m ?? null }))
    .filter(({ oldM, newM }) => oldM !== newM);
}
