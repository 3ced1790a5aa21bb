import { stretchesOf, type Stretch } from '../../activities/distance/explaining/stretches';
import { HOP_REASONS } from '../../activities/distance/explaining/trace-shift';
import type { Shift } from '../../activities/distance/track';
import type { SourcedBreak, SourcedEvent, Sources } from '../../activities/warehouse/queries/read-sources';
import type { ExplainedBreak, ExplainedEvent, ExplainedStretch } from './explanation';

export function explainStretches(shift: Shift, sources: Sources): ExplainedStretch[] {
  const paths = Array.from(shift.track.atMs, (atMs) => sources.fixPaths.get(atMs)!);
  return stretchesOf(shift).map((stretch) => {
    const { kind, firstFix, lastFix, startMs, finishMs, ...metres } = stretch;
    return {
      kind,
      reason: HOP_REASONS[kind],
      start: new Date(startMs),
      finish: new Date(finishMs),
      hops: lastFix - firstFix,
      ...metres,
      files: [...new Set(paths.slice(firstFix, lastFix + 1))],
      events: eventsBehind(stretch, sources).map(explainEvent),
    };
  });
}

export function explainBreak(sourced: SourcedBreak): ExplainedBreak {
  const { id, startMs, finishMs, events } = sourced;
  const dateOf = (atMs: number | null): Date | null => (atMs === null ? null : new Date(atMs));
  return {
    id,
    status: statusOf(sourced),
    start: dateOf(startMs),
    finish: dateOf(finishMs),
    events: events.map(explainEvent),
  };
}

function statusOf({ startMs, finishMs }: SourcedBreak): ExplainedBreak['status'] {
  if (startMs === null) return 'no_begin';
  if (finishMs === null) return 'no_end';
  return finishMs > startMs ? 'complete' : 'reversed';
}

function eventsBehind(stretch: Stretch, { breaks, deregistrations }: Sources): SourcedEvent[] {
  if (stretch.kind !== 'break' && stretch.kind !== 'deregistered') return [];
  const events = new Set(deregistrations.filter(({ atMs }) => atMs >= stretch.startMs && atMs < stretch.finishMs));
  for (const { startMs, finishMs, events: own } of breaks) {
    if (startMs === null) continue;
    const closing = finishMs === null ? deregistrations.find(({ atMs }) => atMs >= startMs) : undefined;
    const endMs = finishMs ?? closing?.atMs ?? Infinity;
    if (Math.max(startMs, stretch.startMs) >= Math.min(endMs, stretch.finishMs)) continue;
    for (const event of closing ? [...own, closing] : own) events.add(event);
  }
  return [...events].sort((a, b) => a.atMs - b.atMs);
}

function explainEvent({ kind, breakId, atMs, path }: SourcedEvent): ExplainedEvent {
  return { event: kind, breakId, at: new Date(atMs), file: path };
}
