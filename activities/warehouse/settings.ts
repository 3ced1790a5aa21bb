import type { VersionedTable } from '../lake';
import type { Calendar } from '../mapping';
import type { RoadMap } from '../roads';
import type { Span } from '../time';
import { schemaHas, type Session } from './warehouse';

/** The nightly schedule's time, as the warehouse last heard of it. */
export interface NightTime {
  /** `02:30`, in `timezone`. */
  at: string;
  timezone: string;
  /** When the time was last changed, if it ever was. */
  changedMs?: number;
}

/** How far positions have been deleted. */
export interface Pruning {
  beforeMs: number;
  /** The organizations that keep theirs from another time, as for a period that straddles `beforeMs`. */
  keptFromMs: Array<[organizationId: string, timeMs: number]>;
  /** The time for all other organizations, where it is not `beforeMs`. */
  othersFromMs?: number;
  /** The times of closed periods that reach into those whose positions are kept. */
  closedSpans?: Array<[organizationId: string, startMs: number, finishMs: number]>;
}

/** Calendar periods are stored as `create` events under this key, which no file has. So an event can delete one. */
export const CALENDAR = 'calendar';

/**
 * The reading key of a file that the mapping now leaves out. Its entry stays, with no records, so that a mapping which
 * takes it in again finds it outdated, whatever the range of that run.
 */
export const LEFT_OUT = 'left out';

/** When the warehouse's mapping or map was last changed, and the keys of those that it had before. */
export interface Choice {
  atMs: number;
  superseded: string[];
}

/** What `fm_settings` holds. */
interface Settings {
  /** The location of the lake that the warehouse was filled from. It alone is stored as it is, and not as JSON. */
  lake: string;
  /** Tells this warehouse from another at the same address. */
  id: string;
  schedule: NightTime;
  pruning: Pruning;
  /** `marked` is absent in format 2, which did not mark the files that another mapping had read. */
  mapping: { key: string; marked?: true };
  choices: Partial<Record<'mapping' | 'map', Choice>>;
  /** Hours that runs which started up to `atMs` no longer owe. */
  givenUp: Array<Span & { atMs: number }>;
  /** What came too late for closed periods, and the periods that were cut short, as hashes, each with the night whose notice told of it. */
  told: Record<string, string>;
  calendar: Calendar;
  /** The mapping's, in which service dates are counted. */
  zone: string;
  /** When the warehouse was upgraded, if it had periods then. `fm_gains` knows nothing of the time before. */
  gainsFromMs: number;
  /** The one that runs last met in the lake. */
  versionedTable: VersionedTable;
  /** They hold the fixes of every batch whose beaten fixes are marked. */
  markedTimes: Span[];
  /** The map and profile that the warehouse is measured with. */
  roads: RoadMap;
  /** The version of each view. */
  [view: `view ${string}`]: number;
}

type Found<Name extends keyof Settings> = { [Key in Name]: Settings[Key] | null };

/** With `hold`, no other transaction can change them before this one ends. With `lock`, none can hold them either. */
export async function readSettings<Name extends keyof Settings>(
  { db }: Session,
  names: Name[],
  { hold = false, lock = false } = {},
): Promise<Found<Name>> {
  const query = db('fm_settings').whereIn('name', names);
  if (lock) query.forUpdate();
  else if (hold) query.forShare();
  const rows = await query.select('name', 'value');
  const values = new Map<string, unknown>(
    rows.map(({ name, value }) => [name, name === 'lake' ? value : JSON.parse(value)]),
  );
  return Object.fromEntries(names.map((name) => [name, values.get(name) ?? null])) as Found<Name>;
}

export async function readSetting<Name extends keyof Settings>(
  session: Session,
  name: Name,
): Promise<Settings[Name] | null> {
  return (await readSettings(session, [name]))[name];
}

/** With `ifAbsent`, a stored value stays. Either way, the setting is locked until the transaction ends. */
export async function writeSetting<Name extends keyof Settings>(
  { db }: Session,
  name: Name,
  value: Settings[Name] | null,
  { ifAbsent = false } = {},
): Promise<void> {
  await db('fm_settings')
    .insert({ name, value: name === 'lake' ? value : JSON.stringify(value) })
    .onConflict('name')
    .merge(ifAbsent ? ['name'] : undefined);
}

export async function deleteSetting({ db }: Session, name: keyof Settings): Promise<void> {
  await db('fm_settings').where({ name }).delete();
}

/** The zone of the warehouse's mapping. An older warehouse knows it only if it has a calendar. */
export async function readZone(session: Session): Promise<string> {
  const zone = schemaHas(session, 'statements')
    ? await readSetting(session, 'zone')
    : (await readSetting(session, 'calendar'))?.timezone;
  return zone ?? 'UTC';
}

export async function recordNightTime(session: Session, { at, timezone }: NightTime): Promise<void> {
  const known = await readSetting(session, 'schedule');
  if (known?.at === at && known.timezone === timezone) return;
  await writeSetting(session, 'schedule', { at, timezone, ...(known && { changedMs: Date.now() }) });
}

/** The caller has the lock `fold`. */
export async function recordChoice(session: Session, what: 'mapping' | 'map', replacedKey: string): Promise<void> {
  const choices = await readSetting(session, 'choices');
  const superseded = [...new Set([...(choices?.[what]?.superseded ?? []), replacedKey])];
  await writeSetting(session, 'choices', { ...choices, [what]: { atMs: Date.now(), superseded } });
}

/** For each organization, the first instant of which positions are kept. */
export function keptFrom(pruning: Pruning | null): (organizationId: string) => number {
  const own = new Map(pruning?.keptFromMs);
  const othersMs = pruning?.othersFromMs ?? pruning?.beforeMs ?? -Infinity;
  return (organizationId) => own.get(organizationId) ?? othersMs;
}

/** From here on, some organization has all its positions. */
export function earliestKeptMs(pruning: Pruning | null): number {
  if (!pruning) return -Infinity;
  return pruning.keptFromMs.reduce((least, [, timeMs]) => Math.min(least, timeMs), pruning.beforeMs);
}

/** Whether a record of this time comes too late for some period that it would have counted in. */
export function tooLate(pruning: Pruning): (organizationId: string, timeMs: number) => boolean {
  const keptFromMs = keptFrom(pruning);
  const spans = new Map<string, Array<[number, number]>>(pruning.closedSpans?.map(([id]) => [id, []]));
  for (const [id, startMs, finishMs] of pruning.closedSpans ?? []) spans.get(id)!.push([startMs, finishMs]);
  return (id, timeMs) =>
    timeMs < keptFromMs(id) ||
    (spans.get(id)?.some(([startMs, finishMs]) => timeMs >= startMs && timeMs < finishMs) ?? false);
}
