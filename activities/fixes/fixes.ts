import { FIX_KEYS, REQUIRED_KEYS, WINNING_KEYS, type FixKey, type OptionalKey, type RequiredKey } from './columns';

/**
 * Fixes as columns of equal length, with at least those of `Key`. But for the labels they are plain typed arrays, so the
 * garbage collector has nothing to trace, and `postMessage` can hand them to a thread.
 */
export type Fixes<Key extends FixKey = RequiredKey> = Record<Key | 'atMs', Float64Array> &
  Partial<Record<FixKey, Float64Array>> & { label?: string[] };

type AnyFixes = Fixes<never>;

/** Gathers fixes. Setting `length` to 0 empties it, and keeps its memory. */
export class FixList {
  length = 0;
  private columns: Fixes;
  /** Only from the first fix that has one. */
  private labels: string[] | undefined;

  constructor(capacity = 0) {
    this.columns = allocate(REQUIRED_KEYS, capacity);
  }

  push(vehicle: number, atMs: number, lagMs: number, lat: number, lng: number, label = ''): void {
    const row = this.extend(1);
    const { columns } = this;
    columns.vehicle[row] = vehicle;
    columns.atMs[row] = atMs;
    columns.lagMs[row] = lagMs;
    columns.lat[row] = lat;
    columns.lng[row] = lng;
    if (label !== '' || this.labels) this.labelsUpTo(row)[row] = label;
  }

  /** Gives the last fix a value in an optional column. */
  set(key: OptionalKey, value: number): void {
    this.column(key)[this.length - 1] = value;
  }

  append(fixes: Fixes): void {
    const row = this.extend(fixes.atMs.length);
    for (const key of keysOf([fixes, this.columns])) {
      if (fixes[key]) this.column(key).set(fixes[key], row);
      else this.column(key).fill(0, row, this.length);
    }
    if (!fixes.label && !this.labels) return;
    const labels = this.labelsUpTo(row);
    for (let n = row; n < this.length; n++) labels[n] = fixes.label?.[n - row] ?? '';
  }

  /** Their numbers share the list's memory. */
  get fixes(): Fixes {
    return sliceFixes({ ...this.columns, label: this.labels }, 0, this.length);
  }

  private labelsUpTo(row: number): string[] {
    return (this.labels ??= noLabels(row));
  }

  /** An optional column takes memory only from its first use. */
  private column(key: FixKey): Float64Array {
    return (this.columns[key] ??= new Float64Array(this.columns.atMs.length));
  }

  /** Returns the first of the new rows. */
  private extend(count: number): number {
    this.length += count;
    if (this.length > this.columns.atMs.length) this.columns = concatFixes([this.columns], 2 * this.length);
    return this.length - count;
  }
}

/** From numbers that lie row after row, as a query gives them. */
export function fixesOfRows<Key extends FixKey>(numbers: ArrayLike<number>, keys: readonly Key[]): Fixes<Key> {
  const fixes = allocate<Fixes<Key>>(keys, numbers.length / keys.length);
  keys.forEach((key, first) => {
    const column = fixes[key];
    for (let row = 0; row < column.length; row++) column[row] = numbers[first + row * keys.length]!;
  });
  return fixes;
}

/** Shares the memory of their numbers. */
export function sliceFixes<Some extends AnyFixes>(fixes: Some, start: number, end: number): Some {
  const slice: Partial<AnyFixes> = {};
  for (const key of keysOf([fixes])) slice[key] = fixes[key]!.subarray(start, end);
  if (fixes.label) slice.label = fixes.label.slice(start, end);
  return slice as Some;
}

/** A copy of these rows, in this order. */
export function pickFixes<Some extends AnyFixes>(fixes: Some, rows: ArrayLike<number>): Some {
  const picked = allocate<Some>(keysOf([fixes]), rows.length);
  for (const key of keysOf([fixes])) {
    const [from, to] = [fixes[key]!, picked[key]!];
    for (let row = 0; row < rows.length; row++) to[row] = from[rows[row]!]!;
  }
  if (fixes.label) picked.label = Array.from(rows, (row) => fixes.label![row]!);
  return picked;
}

/** A copy, with each column that any of the parts has. There must be a part. */
export function concatFixes<Some extends AnyFixes>(
  parts: Some[],
  length = parts.reduce((sum, part) => sum + part.atMs.length, 0),
): Some {
  const keys = keysOf(parts);
  const whole = allocate<Some>(keys, length);
  let row = 0;
  for (const part of parts) {
    for (const key of keys) whole[key]!.set(part[key] ?? [], row);
    row += part.atMs.length;
  }
  if (parts.some((part) => part.label)) whole.label = parts.flatMap((part) => part.label ?? noLabels(part.atMs.length));
  return whole;
}

/** Compares two rows by these columns, for sorting. */
export function orderBy(fixes: AnyFixes, keys: readonly FixKey[]): (a: number, b: number) => number {
  const columns = keys.flatMap((key) => (fixes[key] ? [fixes[key]] : []));
  return (a, b) => {
    for (const column of columns) if (column[a] !== column[b]) return column[a]! - column[b]!;
    return 0;
  };
}

/** Compares two rows by these columns, and then so that the winner of an instant comes first. */
export function winnersFirst(fixes: AnyFixes, keys: readonly FixKey[]): (a: number, b: number) => number {
  const byNumbers = orderBy(fixes, [...keys, ...WINNING_KEYS]);
  const { label } = fixes;
  const byOdometer = orderBy(fixes, ['odometer']);
  return (a, b) => byNumbers(a, b) || (label && compareCodePoints(label[a]!, label[b]!)) || byOdometer(a, b);
}

/** As the databases compare UTF-8. JavaScript's own order differs beyond U+D7FF. */
function compareCodePoints(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

function noLabels(count: number): string[] {
  return new Array<string>(count).fill('');
}

function keysOf(parts: AnyFixes[]): FixKey[] {
  return FIX_KEYS.filter((key) => parts.some((part) => part[key]));
}

/** Zeroed, and all in one buffer. */
function allocate<Some extends AnyFixes>(keys: readonly FixKey[], length: number): Some {
  const numbers = new Float64Array(keys.length * length);
  const fixes: Partial<AnyFixes> = {};
  keys.forEach((key, n) => (fixes[key] = numbers.subarray(n * length, (n + 1) * length)));
  return fixes as Some;
}
