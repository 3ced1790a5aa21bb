import { calendarPeriods } from '../mapping';
import { keptFrom, readLastClosedStartMs, readSetting, readSettings, readStraddlers, writeSetting } from '../warehouse';
import type { Pruning, Session } from '../warehouse';
import { readOrganizationIds } from '../warehouse/queries';

/** How far to prune. */
export interface Cut {
  beforeMs: number;
  /** The organizations for which it is an earlier time. */
  heldBackMs?: Map<string, number>;
}

/** An open period that straddles the cut keeps its positions. None comes back, so no time is earlier than it was. */
export async function planPruning(session: Session, { beforeMs, heldBackMs }: Cut): Promise<Pruning> {
  const { pruning: earlier, calendar } = await readSettings(session, ['pruning', 'calendar']);
  if (earlier && earlier.beforeMs > beforeMs) return earlier;
  const keptSoFarMs = keptFrom(earlier);
  const straddlersAt = new Map<number, Map<string, number[]>>();
  const keptFromMs: Pruning['keptFromMs'] = [];
  for (const id of await readOrganizationIds(session)) {
    const cutMs = Math.max(keptSoFarMs(id), Math.min(beforeMs, heldBackMs?.get(id) ?? Infinity));
    if (!straddlersAt.has(cutMs)) straddlersAt.set(cutMs, await readStraddlers(session, cutMs));
    // A period of the calendar counts before it has a fix, since the first may be still to come.
    const toCome = calendar ? calendarPeriods(calendar, { startMs: cutMs + 1, finishMs: cutMs }) : [];
    const timeMs = [...(straddlersAt.get(cutMs)!.get(id) ?? []), ...toCome.map(({ startMs }) => startMs)]
      .filter((startMs) => startMs >= keptSoFarMs(id))
      .reduce((least, startMs) => Math.min(least, startMs), cutMs);
    if (timeMs < beforeMs) keptFromMs.push([id, timeMs]);
  }
  return { beforeMs, keptFromMs };
}

/**
 * A new mapping may give an organization another name, under which its open periods must stay. So new names keep their
 * positions from as early as any other does, but not from before a closed period, which would then count twice.
 */
export async function keepForNewNames(session: Session): Promise<void> {
  const pruning = await readSetting(session, 'pruning');
  if (!pruning) return;
  const keptFromMs = keptFrom(pruning);
  const known = (await readOrganizationIds(session)).map((id): [string, number] => [id, keptFromMs(id)]);
  const lastClosedMs = (await readLastClosedStartMs(session)) ?? -Infinity;
  const othersFromMs = known
    .filter(([, timeMs]) => timeMs > lastClosedMs)
    .reduce((least, [, timeMs]) => Math.min(least, timeMs), pruning.beforeMs);
  if (othersFromMs < pruning.beforeMs)
    await writeSetting(session, 'pruning', { ...pruning, keptFromMs: known, othersFromMs });
}
