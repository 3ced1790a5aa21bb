import {
  DAY_MS,
  HOUR_MS,
  hourOf,
  hourStartMs,
  isUndated,
  mergeSpans,
  UNDATED,
  UNDATED_SPAN,
  type HourRange,
  type Span,
} from '../time';
import type { RunRecord } from '../warehouse';

/** Any seven nights then sweep every day, even if the clocks skip one of them. */
const SWEEP_TURNS = 6;
/** A longer sweep takes its days several in a row, so that a night has few ranges. */
const MOST_SWEPT_PARTS = 90;
/** Ranges pass through history. Beyond so many, the nearest are joined. */
const MOST_RANGES = 100;

export interface Night {
  scheduledMs: number;
  /** At least 1. */
  lookbackDays: number;
  /** When the schedule was first created. */
  sinceMs: number;
  /** How far back the nights look, in turn, for late files. */
  sweepDays?: number;
}

export interface NightHours extends HourRange {
  /** Older hours: those still owed, and this night's turn of the sweep. */
  others: HourRange[];
}

/** What the warehouse knows of the runs so far. */
export interface Past {
  /** In the order of their starts. */
  runs: RunRecord[];
  /** The starts of the hours that hold an unreadable or refused file. */
  failedHoursMs: number[];
}

// A span here runs from the start of its first hour to the start of the hour after its last.

/**
 * A night's own hours reach up to its scheduled time, from the start of the day `lookbackDays` before. After nights that
 * never ran, or left their hours owed, they start where the first of those did.
 */
export function hoursOfNight(night: Night, past: Past & { newestLoadedMs: number | null }): NightHours {
  const { scheduledMs, lookbackDays, sinceMs, sweepDays = 0 } = night;
  const nights = past.runs.filter((run) => run.nightMs !== null);
  // A night that was run ahead of its time saw only what existed then.
  const goodMs = nights
    .filter(({ outcome, nightMs }) => outcome === 'done' && nightMs! < scheduledMs)
    .reduce((latest, run) => Math.max(latest, Math.min(run.nightMs!, run.startedMs)), -Infinity);
  const coveredMs = goodMs > -Infinity ? goodMs : Math.min(sinceMs, past.newestLoadedMs ?? Infinity);
  const firstDay = Math.floor(Math.min(scheduledMs, coveredMs + DAY_MS) / DAY_MS) - lookbackDays;
  const finishMs = hourStartMs(hourOf(scheduledMs)) + HOUR_MS;

  const later = { startMs: finishMs, finishMs: Infinity };
  const owed = mergeSpans(
    [{ startMs: firstDay * DAY_MS, finishMs }, ...without(owedHours(past.runs).owed, [later])],
    0,
  );
  const own = owed.pop()!;

  // Turns go by the nights that got through their hours. The first is watched by a person, so it leaves its turn to the second.
  const turn = nights.filter((run) => run.whole ?? run.outcome === 'done').length;
  const turns = turn === 0 ? [] : turn === 1 ? [0, 1] : [turn % SWEEP_TURNS];
  const swept = Array.from({ length: sweepDays }, (_, n) => Math.floor(scheduledMs / DAY_MS) - n - 1)
    .filter((day) => turns.includes(Math.floor(day / Math.ceil(sweepDays / MOST_SWEPT_PARTS)) % SWEEP_TURNS))
    .map((day) => ({ startMs: day * DAY_MS, finishMs: (day + 1) * DAY_MS }));
  const range = rangeOf(own);
  return { ...range, others: rangesOfHours([...owed, ...swept].map(rangeOf), past.failedHoursMs, range) };
}

/** Some ranges and some single hours as one short list, without those of `outside`, to which the undated files belong. */
export function rangesOfHours(ranges: HourRange[], hoursMs: number[], outside: HourRange): HourRange[] {
  const all = [...ranges.map((range) => spanOf(range)), ...hoursMs.map(hourAt)].filter((span) => !isUndated(span));
  let spans = mergeSpans(without(all, [spanOf(outside)]), 0);
  for (let withinMs = HOUR_MS; spans.length > MOST_RANGES; withinMs *= 2) spans = mergeSpans(spans, withinMs);
  return without(spans, [spanOf(outside)]).map(rangeOf);
}

/**
 * An hour is owed from when a night takes it on, or a run breaks off over it, until a run that found files has loaded it
 * whole, or a person gives it up. `failed` are those of them that no run has got through since one broke off. A run by hand
 * that has not ended counts as broken off: one that is killed cannot say so. The undated files are owed like an hour.
 */
export function owedHours(runs: RunRecord[]): { owed: Span[]; failed: Span[] } {
  // A run of one file settles nothing for its siblings.
  const fileOf = (run: RunRecord): string | undefined => run.undated?.onlyFile;
  const debts = [...new Set(runs.map(fileOf))].map((file) =>
    debtsOf(runs.filter((run) => (fileOf(run) ?? file) === file)),
  );
  const all = (part: 'owed' | 'failed'): Span[] =>
    mergeSpans(
      debts.flatMap((debt) => debt[part]),
      0,
    );
  return { owed: all('owed'), failed: all('failed') };
}

function debtsOf(runs: RunRecord[]): { owed: Span[]; failed: Span[] } {
  let owed: Span[] = [];
  let failed: Span[] = [];
  for (const run of runs) {
    const own = spanOf(run.range, run.startedMs);
    const others = run.others.map((range) => spanOf(range));
    const isNight = run.nightMs !== null;
    const brokeOff = run.outcome === 'failed' ? !(run.whole ?? !isNight) : run.outcome !== 'done' && !isNight;
    // A run that found nothing may have looked at a lost mount.
    const covers = run.outcome === 'done' && run.filesFound > 0;
    const loaded = run.outcome !== 'done' ? [] : covers ? [own, UNDATED_SPAN, ...others] : others;
    [owed, failed] = [without(owed, loaded), without(failed, loaded)];
    if (run.whole && (isNight || run.filesFound > 0)) failed = without(failed, [own, UNDATED_SPAN, ...others]);
    const taken = [...(run.range.from === UNDATED ? [] : [own]), ...(brokeOff && run.undated ? [UNDATED_SPAN] : [])];
    const due = without(taken, run.givenUp ?? []).filter(({ startMs, finishMs }) => startMs < finishMs);
    if (brokeOff || (isNight && !covers)) owed = mergeSpans([...owed, ...due], 0);
    if (brokeOff) failed = mergeSpans([...failed, ...due], 0);
  }
  return { owed, failed };
}

/** The hours that a person should hear of: those over which a run broke off, and those with a file that failed. */
export function failedHours({ runs, failedHoursMs }: Past): Span[] {
  return mergeSpans([...owedHours(runs).failed, ...failedHoursMs.map(hourAt)], 0);
}

export function hourAt(startMs: number): Span {
  return { startMs, finishMs: startMs + HOUR_MS };
}

export function countHours(spans: Span[]): number {
  return spans
    .filter((span) => !isUndated(span))
    .reduce((sum, { startMs, finishMs }) => sum + (finishMs - startMs) / HOUR_MS, 0);
}

/** `2019-06-01T15`, or `2019-06-01T15 to 2019-06-02T03, and 2 more`, or `the undated files`. */
export function describeHours(spans: Span[]): string {
  if (isUndated(spans[0]!)) return `the undated files${spans[1] ? `, and ${describeHours(spans.slice(1))}` : ''}`;
  const { from, to } = rangeOf(spans[0]!);
  return `${from === to ? from : `${from} to ${to}`}${spans.length > 1 ? `, and ${spans.length - 1} more` : ''}`;
}

/** With `seenMs`, no further than the hour in which a run looked. */
export function spanOf({ from, to }: HourRange, seenMs = Infinity): Span {
  const lastMs = Math.min(to === null ? Infinity : hourStartMs(to), Math.floor(seenMs / HOUR_MS) * HOUR_MS);
  return { startMs: hourStartMs(from), finishMs: lastMs + HOUR_MS };
}

export function rangeOf({ startMs, finishMs }: Span): HourRange {
  return { from: hourOf(startMs), to: hourOf(finishMs - HOUR_MS) };
}

export function without(spans: Span[], holes: Span[]): Span[] {
  return holes.reduce((left, hole) => left.flatMap((span) => partsAround(span, hole)), spans);
}

function partsAround({ startMs, finishMs }: Span, hole: Span): Span[] {
  const before = { startMs, finishMs: Math.min(finishMs, hole.startMs) };
  const after = { startMs: Math.max(startMs, hole.finishMs), finishMs };
  const parts = hole.finishMs <= hole.startMs ? [{ startMs, finishMs }] : [before, after];
  return parts.filter((part) => part.startMs < part.finishMs);
}
