// An entry's `path`, such as `<vehicle>/*.csv`, which takes values from the end of a file's path.
const PART = /<[^<>/]+>|\*|[^]/gu;

/** Empty where the path does not end so. A `<name>` takes as much as it can, and neither it nor `*` crosses a folder. */
export function valuesInPath(pattern: string, path: string): Map<string, string> {
  const steps = pattern.split('/');
  const names = path.split('/').slice(-steps.length);
  const values = new Map<string, string>();
  const fits = (step: string, n: number): boolean => match(step.match(PART) ?? [], [...names[n]!], values);
  return names.length === steps.length && steps.every(fits) ? values : new Map<string, string>();
}

/** A regular expression with many stars could take hours over one long name. This tries each pair of places once. */
function match(parts: string[], name: string[], values: Map<string, string>): boolean {
  const failed = new Set<number>();
  function from(part: number, at: number): boolean {
    const text = parts[part];
    if (text === undefined) return at === name.length;
    const isValue = text.length > 2;
    if (text !== '*' && !isValue) return name[at] === text && from(part + 1, at + 1);
    const place = at * parts.length + part;
    for (let end = name.length; end >= at + Number(isValue) && !failed.has(place); end--) {
      if (!from(part + 1, end)) continue;
      if (isValue) values.set(text.slice(1, -1), name.slice(at, end).join(''));
      return true;
    }
    failed.add(place);
    return false;
  }
  return from(0, 0);
}
