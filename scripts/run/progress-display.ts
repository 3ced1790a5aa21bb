import type { Progress } from '../../workflows/types';
import { formatCount, plural } from '../cli/format';
import { tell } from '../cli/terminal';

const BAR_WIDTH = 20;
const CLEAR_LINE = '\r\u001b[K';

export interface ProgressDisplay {
  everyMs: number;
  show(progress: Progress): void;
  /** A line that stays. */
  note(line: string): void;
  clear(): void;
}

/** A bar that redraws itself on a terminal, and plain lines elsewhere. Both on standard error. */
export function progressDisplay(): ProgressDisplay {
  const { stderr } = process;
  if (stderr.isTTY && process.env.TERM !== 'dumb') {
    const clear = (): void => void stderr.write(CLEAR_LINE);
    return {
      everyMs: 300,
      show(progress) {
        const { text, share } = describe(progress);
        const bar = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
        stderr.write(CLEAR_LINE + `${bar} ${text}`.slice(0, (stderr.columns || 80) - 1));
      },
      note(line) {
        clear();
        tell(line);
      },
      clear,
    };
  }
  let last = '';
  return {
    everyMs: 2000,
    show(progress) {
      const { text } = describe(progress);
      if (text !== last) tell((last = text));
    },
    note: tell,
    clear: () => undefined,
  };
}

function describe({ phase, hours, periods, files, events }: Progress): { text: string; share: number } {
  if (phase === 'listing') return { text: 'Listing the hours', share: 0 };
  const { done, total } = phase === 'loading' ? hours : periods;
  const text =
    phase === 'loading'
      ? `Loading: ${formatCount(done)} of ${plural(total, 'hour')}, ${plural(files.loaded, 'file')}, ${plural(events.read, 'event')}`
      : total === 0
        ? 'Finding the periods to measure'
        : `Measuring: ${formatCount(done)} of ${plural(total, 'period')}`;
  return { text, share: total > 0 ? Math.min(done / total, 1) : 0 };
}
