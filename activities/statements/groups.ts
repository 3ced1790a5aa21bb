export interface NamedPeriod {
  organizationId: string;
  periodName: string | null;
  start: Date;
  finish: Date;
}

export interface Group<Period> {
  organizationId: string;
  /** Null for periods with no name, and where several names are together. */
  periodName: string | null;
  periods: Period[];
}

/**
 * Parts periods into the groups whose figures may be added. An organization is one group, unless periods of different
 * names overlap in it: then each of its names is one. Periods of one name may still overlap each other.
 */
export function groupsOf<Period extends NamedPeriod>(periods: readonly Period[]): Array<Group<Period>> {
  return partBy(periods, (period) => period.organizationId).flatMap(([organizationId, own]) => {
    const names = namesOf(own);
    return names.length === 1 || namesOverlap(own) ? names : [{ organizationId, periodName: null, periods: own }];
  });
}

function namesOverlap(periods: NamedPeriod[]): boolean {
  // Until two names have met, the period that reaches furthest is of the only name that is under way.
  let furthest: NamedPeriod | undefined;
  for (const period of byStart(periods)) {
    if (furthest && period.start < furthest.finish && period.periodName !== furthest.periodName) return true;
    if (!furthest || period.finish > furthest.finish) furthest = period;
  }
  return false;
}

/** A group for each organization and name, in the order of those. Periods with no name come first. */
export function namesOf<Period extends NamedPeriod>(periods: readonly Period[]): Array<Group<Period>> {
  return partBy(periods, (period) => period.organizationId).flatMap(([organizationId, own]) =>
    partBy(own, (period) => period.periodName).map(([periodName, named]) => ({
      organizationId,
      periodName,
      periods: named,
    })),
  );
}

/** Each period that starts before an earlier one has finished, with that one. Periods that only adjoin do not overlap. */
export function overlapping<Period extends Pick<NamedPeriod, 'start' | 'finish'>>(
  periods: readonly Period[],
): Array<[earlier: Period, later: Period]> {
  const pairs: Array<[Period, Period]> = [];
  let furthest: Period | undefined;
  for (const period of byStart(periods)) {
    if (furthest && period.start < furthest.finish) pairs.push([furthest, period]);
    if (!furthest || period.finish > furthest.finish) furthest = period;
  }
  return pairs;
}

function byStart<Period extends Pick<NamedPeriod, 'start' | 'finish'>>(periods: readonly Period[]): Period[] {
  return [...periods].sort((a, b) => a.start.getTime() - b.start.getTime() || a.finish.getTime() - b.finish.getTime());
}

/** In the order of the keys. */
export function partBy<Item, Key extends string | null>(
  items: readonly Item[],
  keyOf: (item: Item) => Key,
): Array<[Key, Item[]]> {
  const parts = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const part = parts.get(key);
    if (part) part.push(item);
    else parts.set(key, [item]);
  }
  return [...parts].sort(([a], [b]) => compareText(a, b));
}

/** The same in every locale, with null first. */
export function compareText(a: string | null, b: string | null): number {
  return a === b ? 0 : a === null || (b !== null && a < b) ? -1 : 1;
}
