import type { PeriodDistance, PeriodFilter } from '../../activities/warehouse/queries';
import type { Group } from '../../activities/statements';
import type { Status } from '../../activities/status';
import type { Units } from '../cli/units';
import type { ReportIndex } from './shared/report-data';

export interface ReportOptions {
  filter: PeriodFilter;
  includeBreaks: boolean;
  /** The warehouse's, if none is given. */
  timeZone?: string;
  units: Units;
}

/** All that goes into the file. */
export interface Report extends ReportOptions {
  timeZone: string;
  demo: boolean;
  writtenMs: number;
  /** Every period that the filter chose, in order of start. */
  periods: PeriodDistance[];
  /** The same, parted so that no metre is added twice. The report leads with the first. */
  groups: Array<Group<PeriodDistance>>;
  /** Null where nothing was ever loaded. */
  status: Pick<Status, 'hours' | 'ranges' | 'undated' | 'warnings'> | null;
  /** What the page's script gets: as much as there was room for. Null where no vehicle drove. */
  data: { index: ReportIndex; blocks: string[] } | null;
}

export function emptyReport(options: ReportOptions): Report {
  return {
    ...options,
    timeZone: options.timeZone ?? 'UTC',
    demo: false,
    writtenMs: Date.now(),
    periods: [],
    groups: [],
    status: null,
    data: null,
  };
}
