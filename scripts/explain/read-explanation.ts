import {
  doubtPlacesOf,
  DOUBTS,
  HOP_REASONS,
  stretchesOf,
  surveyShift,
  type Measurement,
  type Shift,
  type Stretch,
} from '../../activities/distance';
import { FleetmeterError } from '../../activities/errors';
import { FIGURES } from '../../activities/figures';
import { schemaHas, type Session } from '../../activities/warehouse';
import {
  readPeriods,
  readShifts,
  readSources,
  readStoredLabels,
  readStoredVehicle,
  readTrackLegs,
  readWhereabouts,
  roadAdder,
  type KnownPeriod,
  type KnownVehicle,
  type SourcedBreak,
  type SourcedEvent,
  type Sources,
  type TrackLeg,
  type VehicleDistance,
} from '../../activities/warehouse/queries';
import { readStaleness } from '../../activities/warehouse/status';
import { listIds, lookUpIds, quoted, type Ids } from '../cli/look-up-ids';
import type {
  ExplainedBreak,
  ExplainedEvent,
  ExplainedRoad,
  ExplainedStretch,
  Explanation,
  StoredMeasurement,
} from './explanation';

/** The last bits of a cosine differ between machines, and the row may have been measured on another. */
const SAME_WITHIN = 0.001;
/** The others are worked out only by a run, which has the map, or say nothing of the way. */
const MEASURED = FIGURES.filter(({ group }) => group !== 'roads' && group !== 'ends').map(
  ({ key }) => key as keyof Measurement,
);

export async function readExplanation(session: Session, subject: Subject): Promise<Explanation> {
  const { period, vehicle } = subject;
  const { organizationId, periodId, deletedAtMs } = period;
  const [filed] = await readPeriods(session, { organizationId, periodId });
  const closed = filed?.prunedAt ? filed : undefined;
  const onlyVehicleId = filed?.onlyVehicleId ?? null;
  const prunedAt = closed?.prunedAt ?? null;
  const shift = deletedAtMs === null && prunedAt === null ? await readShift(session, subject) : undefined;
  const survey = shift && surveyShift(shift);
  const totals = survey?.measurement ?? null;
  const row = await readStoredVehicle(session, period, vehicle.vehicleId);
  const stored = row && measurementOf(row);
  const matchesStored = prunedAt !== null || (totals && stored ? isSame(totals, stored) : totals === stored);
  const road = row && roadOf(row);
  const doubt = (prunedAt ? stored : totals)?.doubt ?? null;
  const staleness = await readStaleness(session, { organizationId, periodId });
  const legs = shift && road && matchesStored ? await readTrackLegs(session, { ...period, ...vehicle }, shift) : null;
  const sources = shift && (await readSources(session, vehicle.key, shift));
  const isAnothers = !shift && (onlyVehicleId ?? vehicle.vehicleId) !== vehicle.vehicleId;
  const stateOfFixes = totals ? 'measured' : shift ? 'only_in_breaks' : 'no_fixes';
  const stateOfPeriod = isAnothers ? 'other_vehicle' : prunedAt ? 'pruned' : stateOfFixes;
  const hasStoredLabels = closed && schemaHas(session, 'statements');
  const labels = hasStoredLabels ? await readStoredLabels(session, period, vehicle.vehicleId) : (survey?.labels ?? []);
  return {
    organizationId,
    periodId,
    vehicleId: vehicle.vehicleId,
    start: closed?.start ?? new Date(period.startMs),
    finish: closed?.finish ?? new Date(period.finishMs),
    periodName: filed?.periodName ?? null,
    serviceDate: filed?.serviceDate ?? null,
    onlyVehicleId,
    deletedAt: deletedAtMs === null ? null : new Date(deletedAtMs),
    prunedAt,
    state: deletedAtMs !== null ? 'period_deleted' : stateOfPeriod,
    stale: prunedAt === null && (staleness.periods.length > 0 || staleness.pendingChanges > 0),
    doubt,
    doubtReason: doubt && DOUBTS[doubt],
    doubtPlaces: doubt && survey ? doubtPlacesOf(shift.track, survey.stakes) : [],
    totals,
    stored,
    matchesStored,
    road,
    labels: labels.map(({ label, distanceM, rawDistanceM, countedSeconds, estimatedDistanceM }) => ({
      label,
      distanceM,
      rawDistanceM,
      countedSeconds,
      estimatedDistanceM,
    })),
    stretches: shift && sources && totals ? explainStretches(shift, sources, legs) : [],
    breaks: sources?.breaks.map(explainBreak) ?? [],
    elsewhere: totals || (prunedAt && stored) ? null : await readWhereabouts(session, vehicle, period),
  };
}

async function readShift(session: Session, { period, vehicle }: Subject): Promise<Shift | undefined> {
  const request = { ...period, period, vehicleIds: [vehicle.vehicleId] };
  for await (const { shift } of readShifts(session, request)) return shift;
  return undefined;
}

function measurementOf(row: VehicleDistance): StoredMeasurement {
  return Object.fromEntries(MEASURED.map((key) => [key, row[key]])) as StoredMeasurement;
}

function roadOf(row: VehicleDistance): ExplainedRoad | null {
  const { roadDistanceM: distanceM, sparseDistanceM, roadMatchedShare: matchedShare } = row;
  if (distanceM === null) return null;
  return { distanceM, addedM: distanceM - row.distanceM, sparseDistanceM, matchedShare };
}

function isSame(totals: Measurement, stored: StoredMeasurement): boolean {
  return MEASURED.every((key) => {
    if (key === 'doubt') return totals.doubt === stored.doubt;
    // A row that is older than a figure has none to compare.
    return stored[key] === null || Math.abs((totals[key] ?? NaN) - stored[key]) <= SAME_WITHIN;
  });
}

function explainStretches(shift: Shift, sources: Sources, legs: TrackLeg[] | null): ExplainedStretch[] {
  const addedBetween = legs && roadAdder(legs);
  return stretchesOf(shift).map((stretch) => {
    const { kind, firstFix, lastFix, startMs, finishMs, ...metres } = stretch;
    return {
      kind,
      reason: HOP_REASONS[kind],
      start: new Date(startMs),
      finish: new Date(finishMs),
      hops: lastFix - firstFix,
      ...metres,
      roadAddedM: addedBetween?.(firstFix, lastFix) ?? null,
      files: sources.pathsOf(firstFix, lastFix),
      events: eventsBehind(stretch, sources).map(explainEvent),
    };
  });
}

function explainBreak(sourced: SourcedBreak): ExplainedBreak {
  const { id, startMs, finishMs, events } = sourced;
  const dateOf = (atMs: number | null): Date | null => (atMs === null ? null : new Date(atMs));
  return {
    id,
    status: statusOf(sourced),
    start: dateOf(startMs),
    finish: dateOf(finishMs),
    events: events.map(explainEvent),
  };
}

function statusOf({ startMs, finishMs }: SourcedBreak): ExplainedBreak['status'] {
  if (startMs === null) return 'no_begin';
  if (finishMs === null) return 'no_end';
  return finishMs > startMs ? 'complete' : 'reversed';
}

function eventsBehind(stretch: Stretch, { breaks, deregistrations }: Sources): SourcedEvent[] {
  if (stretch.kind !== 'break' && stretch.kind !== 'deregistered') return [];
  const events = new Set(deregistrations.filter(({ atMs }) => atMs >= stretch.startMs && atMs < stretch.finishMs));
  for (const { startMs, finishMs, events: own } of breaks) {
    if (startMs === null) continue;
    const closing = finishMs === null ? deregistrations.find(({ atMs }) => atMs >= startMs) : undefined;
    const endMs = finishMs ?? closing?.atMs ?? Infinity;
    if (Math.max(startMs, stretch.startMs) >= Math.min(endMs, stretch.finishMs)) continue;
    for (const event of closing ? [...own, closing] : own) events.add(event);
  }
  return [...events].sort((a, b) => a.atMs - b.atMs);
}

function explainEvent({ kind, breakId, atMs, path }: SourcedEvent): ExplainedEvent {
  return { event: kind, breakId, at: new Date(atMs), file: path };
}

export interface Subject {
  period: KnownPeriod;
  vehicle: KnownVehicle;
}

/** The one period and vehicle that these ids mean. An organization is needed only where several have both. */
export async function findSubject(
  session: Session,
  ids: Ids & { periodId: string; vehicleId: string },
): Promise<Subject> {
  const { periods, vehicles } = await lookUpIds(session, ids);
  const subjects = vehicles.flatMap((vehicle) =>
    periods.filter((period) => period.organizationId === vehicle.organizationId).map((period) => ({ period, vehicle })),
  );
  if (subjects.length === 1) return subjects[0]!;

  const both = `period ${quoted(ids.periodId)} and vehicle ${quoted(ids.vehicleId)}`;
  const owners = (owned: Array<{ organizationId: string }>): string => listIds(owned.map((one) => one.organizationId));
  throw new FleetmeterError(
    subjects.length === 0
      ? `No organization has both ${both}.\nThe period belongs to ${owners(periods)}, and the vehicle to ${owners(vehicles)}.`
      : `Several organizations have ${both}.\nChoose one with --organization: ${owners(subjects.map((one) => one.period))}.`,
  );
}
