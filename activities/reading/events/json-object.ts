export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Many writers leave a null field out, so the two mean the same. */
export function isAbsent(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}
