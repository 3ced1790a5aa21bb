import type { Warning } from '../../activities/warehouse/status/warning';
import { formatCount } from './format';
import { wrap } from './wrap';

/** The examples of these are groups, so they cannot be counted off against the total. */
const GROUPED = ['misdated_fixes', 'fixes_in_no_period', 'doubtful_distances'];

export function describeWarning({ code, count, message, examples }: Warning): string {
  const more =
    count > examples.length && !GROUPED.includes(code) ? [`and ${formatCount(count - examples.length)} more`] : [];
  return [wrap(`warning: ${message}`), ...[...examples, ...more].map((line) => wrap(line, '  - '))].join('\n');
}
