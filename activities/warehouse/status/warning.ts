import { formatLocalSecond } from '../../time';
import { fromSqlTime } from '../sql-time';

export type WarningCode =
  | 'failed_files'
  | 'owed_hours'
  | 'outdated_files'
  | 'stale_periods'
  | 'break_no_end'
  | 'break_no_begin'
  | 'break_reversed'
  | 'misdated_fixes'
  | 'fixes_in_no_period'
  | 'empty_periods'
  | 'partial_periods'
  | 'doubtful_distances'
  | 'period_id_reused'
  | 'shared_instants'
  | 'no_distance'
  | 'heading_is_data'
  | 'no_vehicle_ids'
  | 'far_from_path_date'
  | 'split_ids'
  | 'not_utf8'
  | 'versioned_table'
  | 'pruned_passed_over'
  | 'sparse_fixes'
  | 'low_road_match'
  | 'mixed_road_figures'
  // Only a statement has these.
  | 'rejected_records'
  | 'overlapping_periods'
  | 'unfinished_periods'
  | 'missing_dates'
  | 'border_hops'
  | 'changes_unknown';

/** Something in the warehouse that can make the answer wrong. */
export interface Warning {
  code: WarningCode;
  count: number;
  /** Whole sentences: what was found, and what it does to the distances. */
  message: string;
  /** They hold users' text as it is. */
  examples: string[];
}

export const MAX_EXAMPLES = 3;

/** `1 break has`, `1,200 breaks have`. */
export function counted(count: number, one: string, many: string): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? one : many}`;
}

/** `2019-06-01 18:17:10` in a zone, from a time as the warehouse gives it. */
export function toSecond(sqlTime: string, zone: string): string {
  return formatLocalSecond(fromSqlTime(sqlTime), zone);
}
