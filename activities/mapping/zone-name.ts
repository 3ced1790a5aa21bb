import { nearMatches } from './near-matches';

/** A name from the tz database in its proper case, or a sentence on what to write in its place. */
export function parseZoneName(text: string): { name: string } | { advice: string } {
  if (/^(utc|gmt|z|etc\/utc)$/i.test(text)) return { name: 'UTC' };
  const advice = 'Give a name from the tz database, as in "Europe/Berlin".';
  // Node takes some of these, but EST has no summer time, and its BST is Bangladesh's.
  if (/^[a-z]{3,4}$/i.test(text) && !/^([CEMW]ET|Cuba|Eire|Iran)$/i.test(text) && knownName(text)) {
    return { advice: `An abbreviation does not say when the clocks change. ${advice}` };
  }
  // Only newer versions of Node take an offset for a zone, and every worker must read the mapping alike.
  const known = /^[a-z]/i.test(text) ? knownName(text) : null;
  // Node mends the case, but some versions also turn new names such as Asia/Kolkata into old ones.
  if (known) return { name: known.toLowerCase() === text.toLowerCase() ? known : text };
  const near = nearMatches(text, Intl.supportedValuesOf('timeZone'));
  return { advice: near.length > 0 ? `Did you mean ${near.map((name) => `"${name}"`).join(' or ')}?` : advice };
}

function knownName(text: string): string | null {
  try {
    return new Intl.DateTimeFormat('en', { timeZone: text }).resolvedOptions().timeZone;
  } catch {
    return null;
  }
}
