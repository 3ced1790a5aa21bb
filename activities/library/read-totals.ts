import { FleetmeterError, UsageError } from '../errors';
import { addParts, cellsOf, compareRows, groupsOf, NO_SUMS, NOISE_M, parseDimensions, rowOf } from '../statements';
import type { Dimension, Part, TotalsRow } from '../statements';
import { readZone, schemaHas, snapshot, type Session, type Warehouse } from '../warehouse';
import { readGains, readParts, readPeriods } from '../warehouse/queries';
import type { Gain, PeriodDistance, PeriodFilter } from '../warehouse/queries';
import type { Warning } from '../warehouse/status';
import { overlapWarnings, readOverlaps, readStatementWarnings } from './statement-warnings';

export interface TotalsOptions extends PeriodFilter {
  by?: readonly Dimension[];
  /** Adds `changeM` to each row: what it has gained after this time. */
  since?: Date;
}

export interface Totals {
  rows: TotalsRow[];
  /** For each organization, or each name that is kept apart, the sum of its rows. None where that may hold a metre twice. */
  sums: TotalsRow[];
  /** What may make the figures wrong or incomplete. Show them to whoever reads the rows. */
  warnings: Warning[];
  /** The zone of the service dates. */
  timezone: string;
}

/** Adds up the chosen vehicle-periods of each organization. Names stay apart where their periods overlap. */
export async function readTotals(warehouse: Warehouse, options: TotalsOptions = {}): Promise<Totals> {
  const { rows, sums, warnings, timezone } = await snapshot(warehouse, (session) => readStatement(session, options));
  return { rows, sums, warnings, timezone };
}

export interface Statement extends Totals {
  periods: PeriodDistance[];
  /** For each organization whose names were added together, those names. */
  joinedNames: Map<string, Array<string | null>>;
}

export async function readStatement(session: Session, options: TotalsOptions): Promise<Statement> {
  const { by: asked = [], since, ...filter } = options;
  const by = parseDimensions([asked].flat(), 'by');
  if (since !== undefined && !(since instanceof Date && since.getTime() >= 0 && since.getUTCFullYear() <= 9999))
    throw new UsageError('since must be a time from 1970 on.');
  if (!schemaHas(session, 'unseenDriving')) {
    throw new FleetmeterError(
      'This warehouse is from an older release, and lacks the names and service dates that totals need. ' +
        'Run start-workflow to upgrade it first.',
    );
  }
  const periods = await readPeriods(session, filter);
  const gained = since && (await readGains(session, filter, by, since));
  const timezone = await readZone(session);
  const statement: Statement = { rows: [], sums: [], warnings: [], timezone, periods, joinedNames: new Map() };
  const groups = [];
  // A period that has gone keeps its name apart as it did then, or its loss could be added twice.
  for (const { organizationId, periodName, periods: all } of groupsOf([...periods, ...(gained?.periods ?? [])])) {
    const names = new Set(all.map((period) => period.periodName));
    const driven = all.filter(
      (one): one is PeriodDistance => 'vehicles' in one && (one as PeriodDistance).vehicles > 0,
    );
    const gains = gained?.gains.filter((gain) => gain.organizationId === organizationId && names.has(gain.periodName));
    const overlaps = await readOverlaps(session, driven);
    const rows = await readRows(session, { periodName, driven, gains }, by);
    statement.rows = statement.rows.concat(rows);
    if (overlaps.length === 0) statement.sums.push(...(await readRows(session, { periodName, driven, gains }, [])));
    if (names.size > 1) statement.joinedNames.set(organizationId, [...names]);
    groups.push({ driven, overlaps });
  }
  statement.warnings = [
    ...overlapWarnings(groups.flatMap((group) => group.overlaps)),
    ...(await readStatementWarnings(
      session,
      { filter, since, timezone, periods },
      groups.map((group) => group.driven),
    )),
  ];
  return statement;
}

interface Addends {
  periodName: string | null;
  driven: PeriodDistance[];
  gains: Gain[] | undefined;
}

async function readRows(
  session: Session,
  { periodName, driven, gains }: Addends,
  by: Dimension[],
): Promise<TotalsRow[]> {
  const [byVehicle, byLabel] = [by.includes('vehicle'), by.includes('label')];
  const rows: TotalsRow[] = [];
  for (const { keys, items } of cellsOf([...driven, ...(gains ?? [])], periodName, by)) {
    const periods = items.filter((item) => 'vehicles' in item);
    const roadKeys = new Set(periods.map((period) => period.roadKey));
    const onRoads = !byLabel && roadKeys.size === 1 && !roadKeys.has(null);
    const parts = byVehicle || byLabel ? await readParts(session, periods, by, onRoads) : periods.map(sumsOf);
    for (const { vehicleId, label, changeM } of items.filter((item) => 'changeM' in item))
      parts.push({ ...NO_SUMS, changeM, ...(byVehicle && { vehicleId }), ...(byLabel && { label }) });
    for (const part of addParts(parts)) {
      if (gains && Math.abs(part.changeM ?? 0) <= NOISE_M) part.changeM = 0;
      if (!onRoads) part.roadDistanceM = null;
      if (byLabel) part.movingSeconds = null;
      if (byLabel || part.vehiclePeriods === 0) part.odometerDistanceM = null;
      if (part.vehiclePeriods > 0 || part.changeM) rows.push(rowOf(keys, part, by));
    }
  }
  return rows.sort(compareRows(by));
}

function sumsOf(period: PeriodDistance): Part {
  return {
    vehiclePeriods: period.vehicles,
    distanceM: period.totalDistanceM,
    rawDistanceM: period.totalRawDistanceM,
    roadDistanceM: period.totalRoadDistanceM,
    countedSeconds: period.totalCountedSeconds,
    movingSeconds: period.totalMovingSeconds,
    movedVehiclePeriods: period.movedVehicles,
    movedDistanceM: period.movedDistanceM,
    doubtfulVehiclePeriods: period.doubtfulVehicles,
    estimatedDistanceM: period.totalEstimatedDistanceM,
    odometerDistanceM: period.totalOdometerDistanceM,
  };
}
