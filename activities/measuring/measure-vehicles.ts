import { joinSections, notableSharedInstants } from '../distance';
import { FleetmeterError } from '../errors';
import { totalOf } from '../figures';
import { roadFiguresOf, type MeasuredVehicle, type Roads } from '../roads';
import { NO_THREADS, type Threads } from '../threads';
import { mergeSpans } from '../time';
import type { Session } from '../warehouse';
import { isTrackLonger } from '../warehouse/aggregating';
import { followRoutes } from './follow-routes';
import type { Reading } from './plan-readings';
import { readSections, type Section, type Visit } from './read-sections';
import { SURVEY_SECTIONS, type SurveyedSection } from './survey-sections';

/** Of one vehicle in one period. A year at a fix a second has 32 million. */
const MOST_SHIFT_FIXES = 40_000_000;
/** More than one, so that the engine has work while a vehicle's routes are read or stored. */
const SECTIONS_PER_PROCESS = 3;
/** A task of arithmetic. Where no thread does it, heartbeats and queries wait for it. */
const TASK = { fixes: 20_000, sections: 500 };
/** A shorter track is cleaned in the time that it takes to hand it over. */
const LEAST_FIXES_FOR_A_THREAD = 50;

export interface Means {
  roads?: Roads;
  threads?: Threads;
  signal?: AbortSignal;
  /** A lower limit than the stated one, with which a small input can reach it. */
  mostShiftFixes?: number;
}

type Measured = SurveyedSection & Pick<MeasuredVehicle, 'roadDistanceM' | 'matchedM' | 'routeKeys'>;

/** Measures each vehicle in each period, along the roads too if there is a map. By period. No transaction may be open. */
export async function measureVehicles(
  warehouse: Session,
  organizationId: string,
  readings: Reading[],
  { roads, threads = NO_THREADS, signal, mostShiftFixes = MOST_SHIFT_FIXES }: Means,
): Promise<Map<string, MeasuredVehicle[]>> {
  const visits = new Map<Visit, Measured[]>();
  const [surveying, matching] = [
    new Backlog(threads.tasksAtOnce),
    new Backlog(SECTIONS_PER_PROCESS * (roads?.concurrency ?? 0)),
  ];

  const match = async ({ periodId, vehicleKey }: Visit, section: Measured, roads: Roads): Promise<void> => {
    const routes = section.routes.splice(0);
    const { keys, legs } = await followRoutes(warehouse, { organizationId, periodId, vehicleKey }, routes, {
      roads,
      signal,
    });
    Object.assign(section, roadFiguresOf(section.measurement.distanceM, routes, legs), { routeKeys: keys });
  };
  const survey = async (sections: Section[], places: number[]): Promise<void> => {
    const shifts = sections.map(({ shift }) => shift);
    const fixes = shifts.reduce((sum, { track }) => sum + track.atMs.length, 0);
    const isForThread = fixes >= LEAST_FIXES_FOR_A_THREAD * shifts.length;
    if (isForThread) threads.expect(fixes);
    const runner = isForThread && threads.areReady() ? threads : NO_THREADS;
    const surveyed = await runner.run(SURVEY_SECTIONS, { shifts, withRoads: roads !== undefined });
    for (const [n, { visit }] of sections.entries()) {
      const section = surveyed[n] as Measured;
      section.roadDistanceM = roads ? section.measurement.distanceM : null;
      section.matchedM = roads ? 0 : null;
      section.routeKeys = [];
      visits.get(visit)![places[n]!] = section;
      if (roads && section.routes.length > 0) await matching.add(() => match(visit, section, roads));
    }
  };

  try {
    for await (const sections of inTasks(readSections(warehouse, readings))) {
      signal?.throwIfAborted();
      // Tasks end in any order, so each section is given its place now.
      const places = sections.map(({ visit }) => {
        if (!visits.has(visit)) visits.set(visit, []);
        return visits.get(visit)!.length++;
      });
      for (const [n, { visit }] of sections.entries())
        if (places[n] === 1) await checkLength(warehouse, organizationId, visit, mostShiftFixes);
      await surveying.add(() => survey(sections, places));
    }
  } finally {
    // Nothing is left running by a caller that gives up.
    await surveying.drain().finally(() => matching.drain());
  }

  const byPeriod = new Map(
    readings.flatMap(({ periods }) => periods.map(({ periodId }) => [periodId, [] as MeasuredVehicle[]])),
  );
  for (const [visit, sections] of visits) {
    const vehicle = vehicleOf(visit, sections);
    if (vehicle) byPeriod.get(visit.periodId)!.push(vehicle);
    visits.delete(visit);
  }
  return byPeriod;
}

async function* inTasks(pages: AsyncIterable<Section[]>): AsyncGenerator<Section[]> {
  let [task, fixes]: [Section[], number] = [[], 0];
  for await (const page of pages) {
    for (const section of page) {
      fixes += section.shift.track.atMs.length;
      if (task.push(section) < TASK.sections && fixes < TASK.fixes) continue;
      yield task;
      [task, fixes] = [[], 0];
    }
  }
  if (task.length > 0) yield task;
}

async function checkLength(warehouse: Session, organizationId: string, visit: Visit, most: number): Promise<void> {
  if (!(await isTrackLonger(warehouse, visit.vehicleKey, visit.period, most))) return;
  throw new FleetmeterError(
    `The period ${visit.periodId} of ${organizationId} has more than ${most.toLocaleString('en-US')} fixes of the vehicle ` +
      `${visit.vehicleId}, which is the limit. Check its start and finish, or cut it into shorter periods and add them with "totals".`,
  );
}

function vehicleOf({ vehicleId, borderDistanceM }: Visit, sections: Measured[]): MeasuredVehicle | null {
  const figures = joinSections(sections);
  if (!figures) return null;
  const { measurement, labels } = figures;
  const sum = (key: 'sparseM' | 'roadDistanceM' | 'matchedM'): number | null =>
    totalOf(sections.map((one) => one[key]));
  const shared = sections.flatMap((one) => one.sharedInstants ?? []);
  return Object.assign(measurement, {
    vehicleId,
    labels,
    firstFixMs: sections[0]!.firstFixMs,
    lastFixMs: sections.at(-1)!.lastFixMs,
    borderDistanceM,
    reported: mergeSpans(
      sections.flatMap((one) => one.reported),
      0,
    ),
    sparseM: sum('sparseM')!,
    roadDistanceM: sum('roadDistanceM'),
    matchedM: sum('matchedM'),
    routeKeys: sections.flatMap((one) => one.routeKeys),
    sharedInstants: notableSharedInstants(shared, measurement.fixes),
  });
}

/** Work that goes on beside its caller, so much at once. After a failure, no more is begun. */
class Backlog {
  private readonly running = new Set<Promise<unknown>>();
  private readonly failures: unknown[] = [];

  constructor(private readonly room: number) {}

  async add(work: () => Promise<void>): Promise<void> {
    while (this.running.size >= this.room) await Promise.race(this.running);
    if (this.failures.length > 0) throw this.failures[0];
    const own: Promise<unknown> = work()
      .catch((error: unknown) => this.failures.push(error))
      .finally(() => this.running.delete(own));
    this.running.add(own);
  }

  async drain(): Promise<void> {
    await Promise.all(this.running);
    if (this.failures.length > 0) throw this.failures[0];
  }
}
