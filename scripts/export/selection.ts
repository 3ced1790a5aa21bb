import type { PeriodFilter } from '../../activities/warehouse/read/period-filter';
import type { PeriodDistance } from '../../activities/warehouse/read/read-periods';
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
