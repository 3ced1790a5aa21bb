import { isDeepStrictEqual } from 'node:util';
import type { Cause } from '../causes';
import { chunks } from '../chunks';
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

/** By period. */
export async function readHistories(
  { db }: Session,
  organizationId: string,
  periodIds: string[],
): Promise<Map<string, History>> {
  const histories = new Map<string, History>();
  const own = { organization_id: organizationId };
  for (const ids of chunks(periodIds)) {
    const rows = await db('period_distances').where(own).whereIn('period_id', ids);
    const gains = await db('fm_gains')
      .where(own)
      .whereIn('period_id', ids)
      .groupBy('period_id')
      .max({ changed_at: 'changed_at' })
      .select<Array<Row<'fm_gains', 'period_id' | 'changed_at'>>>('period_id');
    const gained = new Map(gains.map((gain) => [gain.period_id, gain.changed_at]));
    const stored = new Map(rows.map((row) => [row.period_id, row]));
    for (const id of ids) histories.set(id, historyOf(stored.get(id), gained.get(id)));
    if (rows.length === 0) continue;

    const columns = ['period_id', 'vehicle_id', 'distance_m'] as const;
    const vehicles = await db('vehicle_period_distances')
      .where(own)
      .whereIn('period_id', ids)
      .select(...columns);
    const labels = await db('vehicle_label_distances')
      .where(own)
      .whereIn('period_id', ids)
      .select(...columns, 'label');
    for (const row of vehicles) histories.get(row.period_id)!.stored?.vehicles.push(row);
    for (const row of labels) histories.get(row.period_id)!.stored?.labels.push(row);
  }
  return histories;
}

function historyOf(row: Row<'period_distances'> | undefined, gainedAt: string | undefined): History {
  const [measuredMs, gainedMs] = [row?.measured_at, gainedAt].map((time) => fromSqlTimeOrNull(time ?? null));
  const now = toSqlTime(Math.max(Date.now(), (measuredMs ?? 0) + 1, (gainedMs ?? 0) + 1));
  if (!row) return { stored: null, wasMeasured: gainedAt !== undefined, now };
  const [start, finish] = [toSqlTime(fromSqlTime(row.start)), toSqlTime(fromSqlTime(row.finish))];
  // A worker of the release before may have stored it since the upgrade, with no date.
  const service_date = fromSqlDate(row.service_date ?? start.slice(0, 10));
  const filing = { start, finish, service_date, period_name: row.period_name };
  return { stored: { filing, vehicles: [], labels: [] }, wasMeasured: true, now };
}

/** Hands a history out for some vehicles at a time. `left` names those that have not been taken. */
export function storedByVehicle(history: History): { take(vehicleIds: string[]): History; left(): string[] } {
  const { stored } = history;
  const byVehicle = new Map<string, Omit<Billed, 'filing'>>();
  for (const row of stored?.vehicles ?? []) byVehicle.set(row.vehicle_id, { vehicles: [row], labels: [] });
  for (const row of stored?.labels ?? []) byVehicle.get(row.vehicle_id)?.labels.push(row);
  return {
    take(vehicleIds) {
      if (!stored) return history;
      const own = vehicleIds.flatMap((id) => byVehicle.get(id) ?? []);
      for (const id of vehicleIds) byVehicle.delete(id);
      const [vehicles, labels] = [own.flatMap((one) => one.vehicles), own.flatMap((one) => one.labels)];
      return { ...history, stored: { filing: stored.filing, vehicles, labels } };
    },
    left: () => [...byVehicle.keys()],
  };
}

/** A row of `distance_changes` for each vehicle whose distance is not the stored one. */
export function changeRows(
  period: PeriodRef,
  { stored, wasMeasured, now }: History,
  next: Billed | null,
  { cause, runId }: { cause: Cause; runId?: string },
): object[] {
  const filing = (next ?? stored)?.filing;
  if (!wasMeasured || !filing) return [];
  const { period_name, service_date } = filing;
  const shared = { ...periodKeyOf(period), period_name, service_date, changed_at: now, cause, run_id: runId ?? null };
  return differences(stored?.vehicles, next?.vehicles, (row) => row.vehicle_id).map(({ row, oldM, newM }) => ({
    ...shared,
    vehicle_id: row.vehicle_id,
    old_distance_m: oldM,
    new_distance_m: newM,
  }));
}

/** The rows of `fm_gains` that lead from the stored distances to the next. */
export function gainRows(period: PeriodRef, { stored, now }: History, next: Billed | null): object[] {
  const gains = (filing: Filing, before?: Billed['labels'], after?: Billed['labels']): object[] =>
    differences(before, after, (row) => JSON.stringify([row.vehicle_id, row.label])).map(({ row, oldM, newM }) => ({
      organization_id: period.organizationId,
      period_id: period.periodId,
      start: filing.start,
      finish: filing.finish,
      service_date: filing.service_date,
      period_name: filing.period_name,
      vehicle_id: row.vehicle_id,
      label: row.label,
      changed_at: now,
      change_m: (newM ?? 0) - (oldM ?? 0),
    }));
  return stored && next && isDeepStrictEqual(stored.filing, next.filing)
    ? gains(next.filing, stored.labels, next.labels)
    : [
        ...(stored ? gains(stored.filing, stored.labels, []) : []),
        ...(next ? gains(next.filing, [], next.labels) : []),
      ];
}

/** For periods that had no rows and have just been stored. All that they hold is gained, so the database can copy it. */
export async function recordFirstGains({ db }: Session, organizationId: string, periodIds: string[]): Promise<void> {
  for (const ids of chunks(periodIds)) {
    const list = ids.map(() => '?').join();
    await db.raw(
      `insert into fm_gains
        (organization_id, period_id, start, finish, service_date, period_name, changed_at, vehicle_id, label, change_m)
      select p.organization_id, p.period_id, p.start, p.finish, p.service_date, p.period_name, p.measured_at,
        l.vehicle_id, l.label, l.distance_m
      from period_distances p
      join vehicle_label_distances l on l.organization_id = p.organization_id and l.period_id = p.period_id
      where p.organization_id = ? and p.period_id in (${list}) and l.period_id in (${list})`,
      [organizationId, ...ids, ...ids],
    );
  }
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
