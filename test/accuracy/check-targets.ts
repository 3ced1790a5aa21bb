import { measureShift } from '../../activities/distance/measuring/measure-shift';
import type { Shift } from '../../activities/distance/track';
import { readDoor2door, readNoiseCases } from './read-lakes';
import { readTrips, type Trip } from './read-recordings';

const STEPPING_BUS = '225835341';

/** A line of the accuracy table. */
export interface Check {
  data: string;
  raw: string;
  cleaned: string;
  target: string;
  passed: boolean;
}

interface Distances {
  rawM: number;
  cleanedM: number;
}

type Result = Trip & Distances;

/** The targets on the cases that the repository holds. */
export function checkNoiseCases(): Check[] {
  return readNoiseCases()
    .map(measureTrip)
    .map(({ name, trueM, rawM, cleanedM }) => ({
      data: `noise case ${name}`,
      raw: metres(rawM),
      cleaned: metres(cleanedM),
      target: `${metres(trueM)}, within 2% or 25 m`,
      passed: Math.abs(cleanedM - trueM) <= Math.max(0.02 * trueM, 25),
    }));
}

/** The targets on the public recordings. */
export function checkRecordings(): Check[] {
  const results = readTrips().map(measureTrip);
  const moving = results.filter(({ trueM }) => trueM > 0);
  const bus = moving.filter(({ name }) => name === STEPPING_BUS);
  const downtown = moving.filter(({ set }) => set === 'downtown');
  return [
    ...bus.map((trip) => checkError(trip, 3)),
    ...downtown.map((trip) => checkError(trip, 5)),
    ...results.filter(({ trueM }) => trueM === 0).map(checkParked),
    checkNoHarm(moving.filter((trip) => !bus.includes(trip) && !downtown.includes(trip))),
    checkMeanError(moving),
    ...Array.from(readDoor2door(), ([period, shifts]) => checkSimulation(period, shifts)),
  ];
}

export function measure(shift: Shift): Distances {
  const measurement = measureShift(shift);
  return { rawM: measurement?.rawDistanceM ?? 0, cleanedM: measurement?.distanceM ?? 0 };
}

function measureTrip(trip: Trip): Result {
  return { ...trip, ...measure(trip.shift) };
}

function checkError({ set, name, trueM, rawM, cleanedM }: Result, limitPercent: number): Check {
  return {
    data: `${set} ${name}`,
    raw: signed(errorPercent(rawM, trueM)),
    cleaned: signed(errorPercent(cleanedM, trueM)),
    target: `within ${limitPercent}%`,
    passed: Math.abs(errorPercent(cleanedM, trueM)) <= limitPercent,
  };
}

function checkParked({ name, rawM, cleanedM }: Result): Check {
  return {
    data: `parked ${name}`,
    raw: metres(rawM),
    cleaned: metres(cleanedM),
    target: 'at most a tenth of raw',
    passed: cleanedM <= rawM / 10,
  };
}

function checkNoHarm(trips: Result[]): Check {
  const harm = ({ trueM, rawM, cleanedM }: Result): number =>
    Math.abs(errorPercent(cleanedM, trueM)) - Math.abs(errorPercent(rawM, trueM));
  const worst = trips.reduce((a, b) => (harm(b) > harm(a) ? b : a));
  return {
    data: `most harmed of ${trips.length} other trips`,
    raw: signed(errorPercent(worst.rawM, worst.trueM)),
    cleaned: signed(errorPercent(worst.cleanedM, worst.trueM)),
    target: 'at most 1 point worse than raw',
    passed: harm(worst) <= 1,
  };
}

function checkMeanError(trips: Result[]): Check {
  const meanError = (of: keyof Distances): number =>
    mean(trips.map((trip) => Math.abs(errorPercent(trip[of], trip.trueM))));
  return {
    data: `mean error of ${trips.length} moving trips`,
    raw: `${meanError('rawM').toFixed(2)}%`,
    cleaned: `${meanError('cleanedM').toFixed(2)}%`,
    target: 'at most 1.8%',
    passed: meanError('cleanedM') <= 1.8,
  };
}

function checkSimulation(period: string, shifts: Shift[]): Check {
  const distances = shifts.map(measure);
  const rawM = mean(distances.map((each) => each.rawM));
  const cleanedM = mean(distances.map((each) => each.cleanedM));
  return {
    data: `door2door ${period}, average of ${shifts.length}`,
    raw: metres(rawM),
    cleaned: `${metres(cleanedM)} (${signed(errorPercent(cleanedM, rawM))})`,
    target: 'within 0.5% of raw',
    passed: Math.abs(errorPercent(cleanedM, rawM)) <= 0.5,
  };
}

function errorPercent(measuredM: number, trueM: number): number {
  return 100 * (measuredM / trueM - 1);
}

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function signed(percent: number): string {
  return `${percent < 0 ? '' : '+'}${percent.toFixed(2)}%`;
}

export function metres(value: number): string {
  return `${Math.round(value).toLocaleString('en-US')} m`;
}
