import type { Knex } from 'knex';
import type { PeriodFigures } from '../../figures';
import {
  MOVED_M,
  NO_SUMS,
  NOISE_M,
  type Dimension,
  type NamedDate,
  type NamedPeriod,
  type Part,
  type Sums,
} from '../../statements';
import { DAY_MS, formatDay, MAX_TIME_MS, MIN_TIME_MS, type Span } from '../../time';
import { chunks } from '../chunks';
import type { PeriodRef } from '../period-ref';
import { fromSqlDate, fromSqlTime, toSqlTime } from '../sql-time';
import type { Session } from '../warehouse';
import { filterPeriods, type PeriodFilter } from './period-filter';
import type { PeriodDistance } from './read-periods';

/** Their ids fit the least `max_allowed_packet`. */
const PERIODS_PER_QUERY = 1000;
const NAME = { organizationId: 'organization_id', periodName: 'period_name' };

/** The sums of some periods of one organization, for each vehicle or label or both. One may come in several parts. */
export async function readParts(
  { db }: Session,
  periods: PeriodDistance[],
  by: readonly Dimension[],
  onRoads: boolean,
): Promise<Part[]> {
  const keys = {
    ...(by.includes('vehicle') && { vehicleId: 'r.vehicle_id' }),
    ...(by.includes('label') && { label: 'r.label' }),
  };
  const parts: Part[][] = [];
  const add = async (rows: Knex.QueryBuilder, sums: Partial<Record<keyof Sums, string>>): Promise<void> => {
    const columns = Object.keys(NO_SUMS).map((key) => db.raw(`${sums[key as keyof Sums] ?? 0} as ??`, key));
    parts.push(await rows.groupBy(Object.values(keys)).select<Part[]>(keys, ...columns));
  };
  for (const some of chunks(periods, PERIODS_PER_QUERY)) {
    // A period has its total only if each of its vehicles has the figure.
    const sumOf = (column: string, total: keyof PeriodFigures): string =>
      some.every((period) => period[total] !== null)
        ? `sum(${column})`
        : `case when count(${column}) = count(*) then sum(${column}) end`;
    const common = {
      vehiclePeriods: 'count(*)',
      distanceM: 'sum(r.distance_m)',
      rawDistanceM: 'sum(r.raw_distance_m)',
      countedSeconds: sumOf('r.counted_seconds', 'totalCountedSeconds'),
      estimatedDistanceM: sumOf('r.estimated_distance_m', 'totalEstimatedDistanceM'),
    };
    if (!by.includes('label')) {
      await add(rowsOf(db, some, 'vehicle_period_distances r'), {
        ...common,
        ...(onRoads && { roadDistanceM: 'sum(r.road_distance_m)' }),
        movingSeconds: sumOf('r.moving_seconds', 'totalMovingSeconds'),
        odometerDistanceM: sumOf('r.odometer_distance_m', 'totalOdometerDistanceM'),
        movedVehiclePeriods: `count(case when r.distance_m >= ${MOVED_M} then 1 end)`,
        movedDistanceM: `sum(case when r.distance_m >= ${MOVED_M} then r.distance_m else 0 end)`,
        doubtfulVehiclePeriods: 'count(r.doubt)',
      });
      continue;
    }
    // A label's row does not say whether its vehicle is parked or doubtful. Few are, so only those are joined.
    const allMoved = { movedVehiclePeriods: common.vehiclePeriods, movedDistanceM: common.distanceM };
    await add(rowsOf(db, some, 'vehicle_label_distances r'), { ...common, ...allMoved });
    const odd = rowsOf(db, some, 'vehicle_period_distances v')
      .joinRaw('cross join vehicle_label_distances r')
      .whereRaw('r.organization_id = v.organization_id and r.period_id = v.period_id and r.vehicle_id = v.vehicle_id')
      .whereRaw(`(v.distance_m < ${MOVED_M} or v.doubt is not null)`);
    await add(odd, {
      movedVehiclePeriods: `-count(case when v.distance_m < ${MOVED_M} then 1 end)`,
      movedDistanceM: `-sum(case when v.distance_m < ${MOVED_M} then r.distance_m else 0 end)`,
      doubtfulVehiclePeriods: 'count(v.doubt)',
    });
  }
  return parts.flat();
}

/** The vehicles that are in some periods of one organization. */
export async function readMembers({ db }: Session, periods: PeriodRef[]): Promise<Member[]> {
  const members: Member[][] = [];
  for (const some of chunks(periods, PERIODS_PER_QUERY)) {
    const rows = rowsOf(db, some, 'vehicle_period_distances r');
    members.push(await rows.select<Member[]>('r.period_id as periodId', 'r.vehicle_id as vehicleId'));
  }
  return members.flat();
}

type Member = Record<'periodId' | 'vehicleId', string>;

/**
 * Left to themselves, SQLite and MySQL read all of an organization's rows through the index of vehicles. The cross join
 * makes the one begin with the periods, and the hint the other. To the remaining engines it is a comment.
 */
function rowsOf(db: Knex, periods: PeriodRef[], table: `${string} ${'r' | 'v'}`): Knex.QueryBuilder {
  const [alias, ids] = [table.at(-1)!, periods.map((period) => period.periodId)];
  return db({ p: 'period_distances' })
    .hintComment('JOIN_FIXED_ORDER()')
    .joinRaw(`cross join ${table}`)
    .whereRaw(`${alias}.organization_id = p.organization_id and ${alias}.period_id = p.period_id`)
    .where('p.organization_id', periods[0]!.organizationId)
    .whereIn('p.period_id', ids);
}

export interface Gain extends NamedDate, Pick<Part, 'vehicleId' | 'label'> {
  changeM: number;
}

/** What was gained after a time, and the periods that gained it, as they were then. Some of those may have gone. */
export async function readGains(
  { db }: Session,
  filter: PeriodFilter,
  by: readonly Dimension[],
  since: Date,
): Promise<{ gains: Gain[]; periods: NamedPeriod[] }> {
  const later = db({ p: 'fm_gains' }).where('changed_at', '>', toSqlTime(since.getTime()));
  filterPeriods(later, filter);
  const grouped = (keys: Record<string, string>): Knex.QueryBuilder =>
    later.clone().groupBy(Object.values(keys)).select(keys);
  const periods = await grouped({ ...NAME, start: 'start', finish: 'finish' })
    .havingRaw(`abs(sum(change_m)) > ${NOISE_M}`)
    .select<Array<NamedDate & Record<'start' | 'finish', string>>>();

  const query = grouped({
    ...NAME,
    ...(by.includes('vehicle') && { vehicleId: 'vehicle_id' }),
    ...(by.includes('label') && { label: 'label' }),
  });
  if (by.some((one) => one === 'date' || one === 'month' || one === 'weekday')) query.groupBy('service_date');
  const gains = await query.min({ serviceDate: 'service_date' }).sum({ changeM: 'change_m' }).select<Gain[]>();
  const dateOf = (time: string): Date => new Date(fromSqlTime(time));
  return {
    gains: gains.map((gain) => ({ ...gain, serviceDate: fromSqlDate(gain.serviceDate) })),
    periods: periods.map((period) => ({ ...period, start: dateOf(period.start), finish: dateOf(period.finish) })),
  };
}

/** Enough to show on which weekdays a name has periods. */
const AROUND_MS = 28 * DAY_MS;

/** The dates on which each name has a period, in a span and the weeks around it. */
export async function readNamedDates({ db }: Session, filter: PeriodFilter, span: Span): Promise<NamedDate[]> {
  const [first, last] = [
    Math.max(MIN_TIME_MS, span.startMs - AROUND_MS),
    Math.min(MAX_TIME_MS, span.finishMs + AROUND_MS),
  ];
  const query = db({ p: 'period_distances' }).whereBetween('service_date', [formatDay(first), formatDay(last)]);
  filterPeriods(query, { organizationId: filter.organizationId });
  const rows = await query.distinct<NamedDate[]>({ ...NAME, serviceDate: 'service_date' });
  return rows.map((row) => ({ ...row, serviceDate: fromSqlDate(row.serviceDate) }));
}
