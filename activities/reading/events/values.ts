export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Many writers leave a null field out, so the two mean the same. */
export function isAbsent(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}

const DECIMAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;

/** The number that a text spells, or NaN. `Number` alone would read "" as 0 and "0x10" as 16. */
export function parseDecimal(text: string): number {
  return DECIMAL.test(text) ? Number(text) : NaN;
}

/** What programs and spreadsheets write where they have no value. */
const NO_VALUE = /^(?:-?nan|nat|#?n\/?a|<na>|null|none|nil|undefined|\\N|-+|—)$/i;

export function isNoValue(value: unknown): boolean {
  return typeof value === 'string' ? NO_VALUE.test(value.trim()) : isAbsent(value) || Number.isNaN(value);
}

/** A time from a format that has a type for it. A wall time is what a clock showed, counted as if it were UTC. */
export class Timestamp {
  constructor(
    readonly ms: number,
    readonly isWall: boolean,
  ) {}

  toString(): string {
    const date = new Date(this.ms);
    if (Number.isNaN(date.getTime())) return `${this.ms} ms`;
    return this.isWall ? date.toISOString().slice(0, -1) : date.toISOString();
  }

  toJSON(): string {
    return this.toString();
  }
}
