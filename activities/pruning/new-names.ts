import {
  keptFrom,
  readLastClosedStartMs,
  readOrganizationIds,
  readSetting,
  writeSetting,
  type Session,
} from '../warehouse';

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
