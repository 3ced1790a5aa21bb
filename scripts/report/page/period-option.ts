import type { Clock } from '../shared/clock';
import type { ReportIndex } from '../shared/report-data';
import { shortened } from './dom';

export function periodOption(index: ReportIndex, clock: Clock, period: number): HTMLOptionElement {
  const { id, organization, startMs } = index.periods[period]!;
  const names = index.organizations > 1 ? [id, organization] : [id];
  return new Option([clock.minute(startMs), ...names.map((name) => shortened(name, 40))].join(' · '), String(period));
}
