/** What a format shows of a number of days. A duration's hours go on beyond 24. */
export type Shown = 'date' | 'clock' | 'both' | 'duration';

/** Only its format tells a date from a number. `digits` is a pattern such as 0000, which pads a whole number. */
export type NumberFormat = Shown | { digits: string[] } | null;

/** The formats that a file need not spell out. Those from 27 to 36, and from 50 on, are East Asian and Thai. */
const BUILT_IN: [first: number, last: number, shown: Shown][] = [
  [14, 17, 'date'],
  [18, 21, 'clock'],
  [22, 22, 'both'],
  [32, 33, 'clock'],
  [27, 36, 'date'],
  [46, 46, 'duration'],
  [45, 47, 'clock'],
  [50, 58, 'date'],
  [71, 74, 'date'],
  [77, 77, 'both'],
  [75, 80, 'clock'],
  [81, 81, 'date'],
];
const TOKEN = /"[^"]*"|[\\_*].|\[[^\]]*\]|General|AM\/PM|A\/P|./gis;
const MAX_CODE_LENGTH = 255;

/** By its code, or by the number of one that is built in. */
export function numberFormatOf(code: string | number): NumberFormat {
  if (typeof code === 'number') return BUILT_IN.find(([first, last]) => code >= first && code <= last)?.[2] ?? null;
  const all: string[] = code.slice(0, MAX_CODE_LENGTH).match(TOKEN) ?? [];
  // What follows a semicolon is for negative numbers, zero and text.
  const tokens = all.includes(';') ? all.slice(0, all.indexOf(';')) : all;
  if (tokens.some((token) => /^\[(?:h+|m+|s+)\]$/i.test(token))) return 'duration';
  const marks = tokens.filter((token) => token.length === 1).join('');
  const hasClock = /[hs]/i.test(marks);
  if (/[yd]/i.test(marks)) return hasClock ? 'both' : 'date';
  if (hasClock) return 'clock';
  return /^[ -]*0(?:[ -]*0)+[ -]*$/.test(marks) ? { digits: tokens.filter((token) => !/^[[_*]/.test(token)) } : null;
}

/** A whole number as a pattern of zeros shows it. The first zero takes all the digits that are left. */
export function padDigits(number: number, pattern: readonly string[]): string {
  const digits = [...String(number)];
  const first = pattern.indexOf('0');
  let text = '';
  for (let n = pattern.length - 1; n >= 0; n--) {
    const token = pattern[n]!;
    if (token !== '0') text = token.replace(/^\\|^"|"$/g, '') + text;
    else text = (digits.splice(n === first ? 0 : -1).join('') || '0') + text;
  }
  return text.trim();
}
