import type { Calendar } from '../mapping';
import type { Session } from './warehouse';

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
  /** The organizations that keep earlier ones, for a period that straddles `beforeMs`. */
  keptFromMs: Array<[organizationId: string, timeMs: number]>;
}

/** What `fm_settings` holds as JSON. */
interface Settings {
  /** Tells this warehouse from another at the same address. */
  id: string;
  schedule: NightTime;
  pruning: Pruning;
  /** `settled` once every loaded file has been read by it. */
  mapping: { key: string; settled: boolean };
  calendar: Calendar;
}

/** With `hold`, no other transaction can change them before this one ends. */
export async function readSettings<Name extends keyof Settings>(
  { db }: Session,
  names: Name[],
  { hold = false } = {},
): Promise<{ [Key in Name]: Settings[Key] | null }> {
  const query = db('fm_settings').whereIn('name', names);
  const rows = await (hold ? query.forShare() : query).select<Array<{ name: string; value: string }>>('name', 'value');
  const valueOf = (name: string): unknown => JSON.parse(rows.find((row) => row.name === name)?.value ?? 'null');
  return Object.fromEntries(names.map((name) => [name, valueOf(name)])) as { [Key in Name]: Settings[Key] | null };
}

export async function readSetting<Name extends keyof Settings>(
  session: Session,
  name: Name,
): Promise<Settings[Name] | null> {
  return (await readSettings(session, [name]))[name];
}

export async function writeSetting<Name extends keyof Settings>(
  { db }: Session,
  name: Name,
  value: Settings[Name] | null,
): Promise<void> {
  await db('fm_settings')
    .insert({ name, value: JSON.stringify(value) })
    .onConflict('name')
    .merge();
}

export async function recordNightTime(session: Session, { at, timezone }: NightTime): Promise<void> {
  const known = await readSetting(session, 'schedule');
  if (known?.at === at && known.timezone === timezone) return;
  await writeSetting(session, 'schedule', { at, timezone, ...(known && { changedMs: Date.now() }) });
}

/** For each organization, the first instant of which positions are kept. A period that starts before it is closed. */
export function keptFrom(pruning: Pruning | null): (organizationId: string) => number {
  const earlier = new Map(pruning?.keptFromMs);
  return pruning ? (organizationId) => earlier.get(organizationId) ?? pruning.beforeMs : () => -Infinity;
}
