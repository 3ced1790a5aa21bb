/**
 * Where the fixes of a batch lie in the key of `fm_fixes`. Kept with each batch, it lets a file be withdrawn by a few
 * ranges of that key, so the table needs no index by file.
 */
export type BatchSpans = Array<
  [organizationId: string, Array<[vehicleKey: number, startMs: number, finishMs: number]>]
>;

/** A longer silence starts a new span: one misdated fix must not make a span of years. */
export const SPAN_GAP_MS = 3_600_000;
