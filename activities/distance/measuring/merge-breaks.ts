import type { Span } from '../track';

/** The breaks in order, with overlaps joined. Breaks that only touch stay apart: that instant is inside neither. */
export function mergeBreaks(breaks: Span[]): Span[] {
  const merged: Span[] = [];
  const inOrder = breaks.filter((span) => span.finishMs > span.startMs).sort((a, b) => a.startMs - b.startMs);
  for (const { startMs, finishMs } of inOrder) {
    const last = merged.at(-1);
    if (last && startMs < last.finishMs) last.finishMs = Math.max(last.finishMs, finishMs);
    else merged.push({ startMs, finishMs });
  }
  return merged;
}
