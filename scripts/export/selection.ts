import type { PeriodFilter } from '../../activities/warehouse/queries/period-filter';
import type { PeriodDistance } from '../../activities/warehouse/queries/read-periods';
import type { Session } from '../../activities/warehouse/warehouse';

/** What is to be exported. */
export interface Selection {
  session: Session;
  filter: PeriodFilter;
  /** Those that the filter chose. */
  periods: PeriodDistance[];
  vehicleId?: string;
  includeBreaks: boolean;
}
