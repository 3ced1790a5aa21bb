import { formatMinute } from '../../activities/time';
import type { PeriodDistance } from '../../activities/warehouse/queries';
import { plural } from './format';
import { quoted } from './look-up-ids';

/** Why these periods, which are in order of start, have no tracks. */
export function describePruned(periods: PeriodDistance[]): string {
  const last = periods.at(-1)!;
  return periods.length === 1
    ? `Period ${quoted(last.periodId)} has no tracks: its positions were pruned on ${formatMinute(last.prunedAt!)} UTC. Its distances are kept.`
    : `${plural(periods.length, 'period')} have no tracks, because their positions were pruned. The newest of them ` +
        `started on ${formatMinute(last.start)} UTC. Their distances are kept.`;
}
