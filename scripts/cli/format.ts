import { InvalidArgumentError } from 'commander';
import { inUnits, type Units } from './units';

/** Whole numbers with thousands marked, the same in every locale. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `3 files`, `1 file`. */
export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** To three decimals, with no unit. */
export function formatDistance(metres: number | null, units: Units): string {
  if (metres === null) return '-';
  const [whole, fraction] = inUnits(metres, units).toFixed(3).split('.');
  return `${formatCount(Number(whole))}.${fraction}`;
}

/** One word for a POSIX shell, for commands that are shown to be copied. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** A command as this user would type it: through npm in a checkout, and by name when installed. */
export function commandLine(name: string, ...args: string[]): string {
  if (process.env.npm_package_name !== 'fleetmeter') return ['fleetmeter', name, ...args].join(' ');
  return ['npm run', name, ...(args.length > 0 ? ['--', ...args] : [])].join(' ');
}

const UNIT_MS = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000 };
const PART = /(\d+(?:\.\d+)?)\s*([dhms])\s*/g;

/** Reads `26h`, `90m` or `1d2h`, as an option's parser. */
export function parseDurationMs(text: string): number {
  const typed = text.trim().toLowerCase();
  let totalMs = 0;
  for (const [, count, unit] of typed.matchAll(PART)) totalMs += Number(count) * UNIT_MS[unit as keyof typeof UNIT_MS];
  if (totalMs > 0 && typed.replace(PART, '') === '') return totalMs;
  throw new InvalidArgumentError('Give a time above zero with its unit (d, h, m or s), as in 26h or 1d2h.');
}

/** In its two largest units, and in hours up to two days: `45s`, `26h 5m`, `3d 2h`. */
export function formatDuration(durationMs: number): string {
  const parts: string[] = [];
  let restMs = Math.max(0, durationMs);
  for (const [unit, unitMs] of Object.entries(UNIT_MS).slice(durationMs < 2 * UNIT_MS.d ? 1 : 0)) {
    if (restMs >= unitMs || parts.length > 0) parts.push(`${Math.floor(restMs / unitMs)}${unit}`);
    restMs %= unitMs;
  }
  const shown = parts.slice(0, 2).filter((part) => !part.startsWith('0'));
  return shown.join(' ') || '0s';
}
