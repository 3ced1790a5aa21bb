/** Partitions pass through workflow history, so their size must not grow with the lake. */
const MAX_PREFIXES = 4;

/** A few sorted prefixes, none the start of another, that cover all that `prefixes` and `added` do. */
export function addPrefix(prefixes: string[], added: string): string[] {
  if (prefixes.some((prefix) => added.startsWith(prefix))) return prefixes;
  const all = [...prefixes.filter((prefix) => !prefix.startsWith(added)), added].sort();
  if (all.length <= MAX_PREFIXES) return all;
  const longestShared = all
    .slice(1)
    .map((prefix, index) => sharedStart(prefix, all[index] ?? ''))
    .reduce((longest, shared) => (shared.length > longest.length ? shared : longest));
  return addPrefix(all, longestShared);
}

function sharedStart(a: string, b: string): string {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  // Half a surrogate pair survives neither JSON nor a URL.
  return a.slice(0, length).replace(/[\uD800-\uDBFF]$/, '');
}
