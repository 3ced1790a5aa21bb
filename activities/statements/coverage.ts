import { MINUTE_MS, type Span } from '../time';

/** A vehicle is still reporting across a pause this long, or as long as this share of its period. */
const PAUSE = { ms: 30 * MINUTE_MS, share: 0.01 };
/** The fleet is reporting while this share of its peak is. So a straggler does not hide that the rest is missing. */
const QUORUM = 0.1;

/** When a vehicle was reporting, by the rising times of its fixes. They are never many. */
export function reportedSpans(atMs: ArrayLike<number>, { startMs, finishMs }: Span): Span[] {
  const pauseMs = Math.max(PAUSE.ms, PAUSE.share * (finishMs - startMs));
  const spans: Span[] = [];
  for (let first = 0, last = 0; first < atMs.length; first = ++last) {
    while (last + 1 < atMs.length && atMs[last + 1]! - atMs[last]! <= pauseMs) last++;
    if (last > first) spans.push({ startMs: atMs[first]!, finishMs: atMs[last]! });
  }
  return spans;
}

/** For how long a fleet was reporting, from the spans of all its vehicles. */
export function coveredSecondsOf(spans: Span[]): number {
  const starts = Float64Array.from(spans, ({ startMs }) => startMs).sort();
  const finishes = Float64Array.from(spans, ({ finishMs }) => finishMs).sort();
  // For each number of vehicles, the time in which just so many were reporting.
  const timesMs: number[] = [];
  for (let [begun, ended, lastMs] = [0, 0, 0]; ended < spans.length;) {
    const nowMs = Math.min(starts[begun] ?? Infinity, finishes[ended]!);
    timesMs[begun - ended] = (timesMs[begun - ended] ?? 0) + nowMs - lastMs;
    if (nowMs === finishes[ended]) ended++;
    else begun++;
    lastMs = nowMs;
  }
  return timesMs.slice(Math.max(1, Math.ceil(QUORUM * (timesMs.length - 1)))).reduce((sum, one) => sum + one, 0) / 1000;
}
