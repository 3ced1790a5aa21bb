import { coarsenSpans, HOUR_MS, mergeSpans, type Span } from '../../time';
import { chunks } from '../chunks';
import { readFleet } from '../queries';
import { readSetting, writeSetting } from '../settings';
import type { Session } from '../warehouse';
import type { BatchSpans } from '../writing';

/** Short enough that no statement runs for long. */
const STEP_MS = 6 * HOUR_MS;
const BATCHES_PER_TRANSACTION = 50_000;
/** How much of the batches' text is read at once. A batch has a few bytes or some megabytes. */
const PAGE = { bytes: 2_000_000, leastBatches: 10, mostBatches: 500 };
const MOST_MARKED_SPANS = 500;

/** Vehicles that may have several fixes for an instant of a span. */
export interface Contested extends Span {
  vehicleKeys: Set<number>;
}

interface Step {
  marked: Span;
  taken: Span;
  contested: Contested;
}

/**
 * Finds, from the batches alone, where those that are not yet marked may share instants with others, and records them as
 * marked: the caller has the lock `fold`, and marks their fixes in this transaction. Each batch is read once in its life,
 * whatever its organizations and however long its times. Most fleets' files follow each other, and then nothing is found.
 */
export async function takeContested(session: Session): Promise<{ contested: Contested[]; more: boolean }> {
  const { db } = session;
  // A batch of format 1 has no times.
  const ids = await db('fm_batches')
    .where('marked', 0)
    .orderBy(['finish', 'start', 'id'])
    .limit(BATCHES_PER_TRANSACTION)
    .pluck('id');
  if (ids.length === 0) return { contested: [], more: false };
  const markedTimes = (await readSetting(session, 'markedTimes')) ?? [];
  const steps = new Map<number, Step>();
  const seenUpToMs = new Map<number, number>();

  const stepAt = (stepMs: number): Step => {
    const marked = noTime();
    for (const span of markedTimes)
      widen(marked, Math.max(span.startMs, stepMs), Math.min(span.finishMs, stepMs + STEP_MS - 1));
    const step = { marked, taken: noTime(), contested: { ...noTime(), vehicleKeys: new Set<number>() } };
    steps.set(stepMs, step);
    return step;
  };
  // It runs for each fix of a fleet that reports seldom, so it makes no objects.
  const take = (key: number, spanStartMs: number, spanFinishMs: number): void => {
    const seenMs = seenUpToMs.get(key) ?? -Infinity;
    if (spanFinishMs > seenMs) seenUpToMs.set(key, spanFinishMs);
    for (let stepMs = Math.floor(spanStartMs / STEP_MS) * STEP_MS; stepMs <= spanFinishMs; stepMs += STEP_MS) {
      const startMs = Math.max(spanStartMs, stepMs);
      const finishMs = Math.min(spanFinishMs, stepMs + STEP_MS - 1);
      const { marked, taken, contested } = steps.get(stepMs) ?? stepAt(stepMs);
      widen(taken, startMs, finishMs);
      const meetsNew = widen(contested, startMs, Math.min(finishMs, seenMs));
      const meetsOld = widen(contested, Math.max(startMs, marked.startMs), Math.min(finishMs, marked.finishMs));
      if (meetsNew || meetsOld) contested.vehicleKeys.add(key);
    }
  };
  for await (const batch of spansOfBatches(session, ids)) {
    for (const [, spans] of batch) for (const span of spans) take(span[0], span[1], span[2]);
  }

  const times = mergeSpans(markedTimes.concat([...steps.values()].map(({ taken }) => taken)), HOUR_MS);
  await writeSetting(session, 'markedTimes', coarsenSpans(times, MOST_MARKED_SPANS, 2 * HOUR_MS));
  for (const some of chunks(ids)) await db('fm_batches').whereIn('id', some).update({ marked: 1 });
  return {
    contested: [...steps.values()].map(({ contested }) => contested).filter(({ vehicleKeys }) => vehicleKeys.size > 0),
    more: ids.length === BATCHES_PER_TRANSACTION,
  };
}

/** Where fixes were withdrawn, a beaten one may now win. */
export async function contestedAfterWithdrawal(
  session: Session,
  organizationId: string,
  withdrawn: Span[],
): Promise<Contested[]> {
  if (withdrawn.length === 0) return [];
  const vehicleKeys = new Set((await readFleet(session, organizationId)).map(({ key }) => key));
  return mergeSpans(withdrawn, HOUR_MS)
    .flatMap(inSteps)
    .map((span) => ({ ...span, vehicleKeys }));
}

/** In the order of the ids. */
async function* spansOfBatches({ db }: Session, ids: number[]): AsyncGenerator<BatchSpans> {
  for (let next = 0, size = PAGE.leastBatches; next < ids.length;) {
    const page = ids.slice(next, (next += size));
    const rows = await db('fm_batches').whereIn('id', page).select('id', 'spans');
    const texts = new Map(rows.map(({ id, spans }) => [id, spans]));
    // A batch that has just been withdrawn is no longer there.
    for (const id of page) yield JSON.parse(texts.get(id) ?? '[]') as BatchSpans;
    const fitting = Math.floor(PAGE.bytes / Math.max(...rows.map(({ spans }) => spans.length), 1));
    size = Math.max(PAGE.leastBatches, Math.min(fitting, 2 * size, PAGE.mostBatches));
  }
}

function inSteps({ startMs, finishMs }: Span): Span[] {
  const spans: Span[] = [];
  for (let stepMs = Math.floor(startMs / STEP_MS) * STEP_MS; stepMs <= finishMs; stepMs += STEP_MS)
    spans.push({ startMs: Math.max(startMs, stepMs), finishMs: Math.min(finishMs, stepMs + STEP_MS - 1) });
  return spans;
}

function noTime(): Span {
  return { startMs: Infinity, finishMs: -Infinity };
}

/** Makes a span hold these times too. Returns false if they hold no instant. */
function widen(span: Span, startMs: number, finishMs: number): boolean {
  if (startMs > finishMs) return false;
  span.startMs = Math.min(span.startMs, startMs);
  span.finishMs = Math.max(span.finishMs, finishMs);
  return true;
}
