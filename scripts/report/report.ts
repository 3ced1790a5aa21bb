import type { PeriodDistance, PeriodFilter } from '../../activities/warehouse/queries';
import type { Status } from '../../activities/status';
import type { Units } from '../cli/units';
import type { ReportIndex } from './shared/report-data';

export interface ReportOptions {
  filter: PeriodFilter;
  includeBreaks: boolean;
  timeZone: string;
  units: Units;
}

/** All that goes into the file. */
export interface Report extends ReportOptions {
  demo: boolean;
  writtenMs: number;
  /** Every period that the filter chose, in order of start. */
  periods: PeriodDistance[];
  /** Null where nothing was ever loaded. */
  status: Pick<Status, 'hours' | 'ranges' | 'undated' | 'warnings'> | null;
  /** What the page's script gets: as much as there was room for. Null where no vehicle drove. */
  data: { index: ReportIndex; blocks: string[] } | null;
}

export function emptyReport(options: ReportOptions): Report {
  return { ...options, demo: false, writtenMs: Date.now(), periods: [], status: null, data: null };
}
