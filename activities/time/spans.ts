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

/** At most so many spans that hold the same times, made by joining ever longer gaps, from `fromMs` on. */
export function coarsenSpans(spans: Span[], most: number, fromMs: number): Span[] {
  return spans.length > most ? coarsenSpans(mergeSpans(spans, fromMs), most, 2 * fromMs) : spans;
}

export function touches(spans: Span[], { startMs, finishMs }: Span): boolean {
  return spans.some((span) => span.startMs <= finishMs && span.finishMs >= startMs);
}
