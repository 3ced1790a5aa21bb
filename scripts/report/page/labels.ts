import type { Clock } from '../shared/clock';
import { joined } from '../shared/columns';
import type { ReportIndex } from '../shared/report-data';
import { shortened } from '../shared/shortened';

/** A year with a day and two peaks. A longer list is slow to open, and the table of periods leads to the others. */
const MOST_OPTIONS = 1200;

/** Adds the newest of these periods to a list. Returns the function that selects any period, adding it if need be. */
export function periodOffer(
  select: HTMLSelectElement,
  index: ReportIndex,
  clock: Clock,
  periods: number[],
): (period: number) => void {
  const names = periodNames(index, 40);
  const optionOf = (period: number): HTMLOptionElement =>
    new Option(joined(clock.minute(index.periods[period]!.startMs), ...names[period]!), String(period));
  const offered = new Set(periods.slice(-MOST_OPTIONS));
  for (const period of offered) select.add(optionOf(period));
  let extra: HTMLOptionElement | undefined;
  return (period) => {
    extra?.remove();
    if (!offered.has(period)) select.add((extra = optionOf(period)));
    select.value = String(period);
  };
}

/** For each period, its id and, among several, its organization. The date is left out of a calendar's id. */
export function periodNames({ periods, organizations }: ReportIndex, most: number): string[][] {
  const ids = shortened(
    periods.map(({ id, date, name }) => (id === `${date}-${name}` ? name! : id)),
    most,
  );
  const owners = shortened(
    periods.map((period) => period.organization),
    most,
  );
  return ids.map((id, at) => (organizations > 1 ? [id, owners[at]!] : [id]));
}
