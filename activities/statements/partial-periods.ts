import { DAY_MS, HOUR_MS } from '../time';
import { namesOf, type NamedPeriod } from './groups';
import { weekdayOf } from './rows';

/** A period is compared with those of its name that are this near, and with no more than so many on each side. */
export const PEERS = { withinMs: 28 * DAY_MS, eachSide: 200 };
/** Far less is under this share of the usual. With few vehicles, what is covered depends on their errands. */
const FAR_LESS = { share: 0.5, ofSmallFleet: 0.2 };
/** Even a holiday's service runs for more than this share of the usual time. */
const CUT_SHORT_SHARE = 0.25;
const SMALL_FLEET = 5;
/** Where the fixes usually cover less of a period, their cover says nothing. */
const LEAST_USUAL_COVER = 0.2;
/** No fleet is out for so short a time, and so small a share of a period, even with nothing to compare it with. */
const GLIMPSE = { seconds: 300, share: 0.02 };

export interface CoveredPeriod extends NamedPeriod {
  periodId: string;
  serviceDate: string;
  vehicles: number;
  coveredSeconds: number | null;
  totalCountedSeconds: number | null;
}

export interface PartialPeriod<Period> {
  period: Period;
  /** `cut_short`: about the usual vehicles were out, for a small part of the usual time. No holiday looks so. */
  why: 'running' | 'cut_short' | 'little_covered' | 'few_vehicles';
  /** Those of its peers. Null if it has none. */
  usualSeconds: number | null;
  usualVehicles: number | null;
}

/** Those of `periods` that hold far less than others of their name. All must be of whole fleets, and have vehicles. */
export function findPartialPeriods<Period extends CoveredPeriod>(
  periods: Period[],
  nowMs: number,
): Array<PartialPeriod<Period>> {
  return namesOf(periods).flatMap(({ periods: own }) => {
    const sorted = own
      .map((period) => ({ period, startMs: +period.start, weekday: weekdayOf(period.serviceDate) }))
      .sort((a, b) => a.startMs - b.startMs);
    return sorted.flatMap(({ period, startMs, weekday }, n): PartialPeriod<Period> | [] => {
      if (+period.finish > nowMs) return { period, why: 'running', usualSeconds: null, usualVehicles: null };
      const alike = sorted
        .slice(Math.max(0, n - PEERS.eachSide), n + PEERS.eachSide + 1)
        .filter((one) => Math.abs(one.startMs - startMs) <= PEERS.withinMs && isPeer(one.period, period, nowMs));
      // A Sunday is best compared with other Sundays.
      const sameDay = alike.filter((one) => one.weekday === weekday);
      const peers = (sameDay.length > 0 ? sameDay : alike).map((one) => one.period);
      return judge(period, peers) ?? [];
    });
  });
}

/** Periods with no name are alike only if they begin at about one time of day, and are about as long. */
function isPeer(other: CoveredPeriod, period: CoveredPeriod, nowMs: number): boolean {
  if (other === period || +other.finish > nowMs) return false;
  if (period.periodName !== null) return true;
  const apartMs = Math.abs(+other.start - +period.start) % DAY_MS;
  const lengths = secondsOf(other) / secondsOf(period);
  return Math.min(apartMs, DAY_MS - apartMs) <= 1.5 * HOUR_MS && lengths >= 2 / 3 && lengths <= 3 / 2;
}

function judge<Period extends CoveredPeriod>(period: Period, peers: Period[]): PartialPeriod<Period> | null {
  const { vehicles, coveredSeconds, totalCountedSeconds } = period;
  const usualVehicles = upperMedian(peers.map((one) => one.vehicles));
  const usualCover = upperMedian(
    peers.flatMap((one) => (one.coveredSeconds === null ? [] : one.coveredSeconds / (secondsOf(one) || 1))),
  );
  const usualSeconds = usualCover === null ? null : usualCover * secondsOf(period);
  const isUnder = (share: number): boolean =>
    coveredSeconds !== null && (usualCover ?? 0) >= LEAST_USUAL_COVER && coveredSeconds < share * usualSeconds!;

  const isFleet = (usualVehicles ?? vehicles) >= SMALL_FLEET;
  const isFew = isFleet && vehicles < FAR_LESS.share * (usualVehicles ?? 0);
  const seenSeconds = Math.max(coveredSeconds ?? Infinity, (totalCountedSeconds ?? Infinity) / vehicles);
  const isGlimpse = isFleet && seenSeconds < Math.min(GLIMPSE.seconds, GLIMPSE.share * secondsOf(period));
  const found = { period, usualSeconds, usualVehicles };
  if (isFleet && !isFew && (isGlimpse || isUnder(CUT_SHORT_SHARE))) return { ...found, why: 'cut_short' };
  if (isGlimpse || isUnder(isFleet ? FAR_LESS.share : FAR_LESS.ofSmallFleet))
    return { ...found, why: 'little_covered' };
  return isFew ? { ...found, why: 'few_vehicles' } : null;
}

function secondsOf({ start, finish }: NamedPeriod): number {
  return (+finish - +start) / 1000;
}

function upperMedian(values: number[]): number | null {
  return values.sort((a, b) => a - b)[values.length >> 1] ?? null;
}
