import { InvalidArgumentError } from 'commander';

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
