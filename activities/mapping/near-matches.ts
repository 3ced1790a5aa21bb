import { distance } from 'fastest-levenshtein';

const MAX_MATCHES = 3;
const MAX_LISTED = 20;
const MAX_NAME_LENGTH = 80;

const squeeze = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/** The known names that a wrong one may stand for, the likeliest first: by a few slips, or as a part of them. */
export function nearMatches(wrong: string, known: readonly string[]): string[] {
  const wanted = squeeze(wrong).slice(0, MAX_NAME_LENGTH);
  const allowed = wanted.length < 4 ? 1 : Math.max(2, Math.floor(wanted.length / 4));
  const near = [...new Set(known)]
    .map((name) => {
      const other = squeeze(name).slice(0, MAX_NAME_LENGTH);
      const isPart = Math.min(wanted.length, other.length) >= 3 && (other.includes(wanted) || wanted.includes(other));
      return { name, slips: Math.min(distance(wanted, other), isPart ? allowed : Infinity) };
    })
    .filter(({ slips }) => slips <= allowed)
    .sort((a, b) => a.slips - b.slips);
  return near
    .filter(({ slips }) => slips <= near[0]!.slips + 1)
    .slice(0, MAX_MATCHES)
    .map(({ name }) => name);
}

/** A sentence that offers the near matches, or else lists the names after the words in `all`. */
export function suggest(wrong: string, known: readonly string[], all: string): string {
  const quote = (name: string): string => JSON.stringify(name.slice(0, MAX_NAME_LENGTH));
  const near = nearMatches(wrong, known);
  if (near.length > 0) return `Did you mean ${near.map(quote).join(' or ')}?`;
  const more = known.length > MAX_LISTED ? ` and ${known.length - MAX_LISTED} more` : '';
  return `${all} ${known.slice(0, MAX_LISTED).map(quote).join(', ')}${more}.`;
}
