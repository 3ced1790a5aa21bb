export interface Span {
  startMs: number;
  finishMs: number;
}

/** The same times in rising order, with spans that overlap or lie within `joinWithinMs` made one. */
export function mergeSpans(spans: readonly Span[], joinWithinMs: number): Span[] {
  const merged: Span[] = [];
  for (const { startMs, finishMs } of spans.toSorted((a, b) => a.startMs - b.startMs)) {
    const last = merged.at(-1);
    if (last && startMs <= last.finishMs + joinWithinMs) last.finishMs = Math.max(last.finishMs, finishMs);
    else merged.push({ startMs, finishMs });
  }
  return merged;
}

export function touches(spans: Span[], { startMs, finishMs }: Span): boolean {
  return spans.some((span) => span.startMs <= finishMs && span.finishMs >= startMs);
}
