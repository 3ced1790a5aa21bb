// What the schema is built of. A message here is the rest of a sentence that begins with the key's path.
import * as z from 'zod/mini';
import { suggest } from './near-matches';

export type Context = z.core.ParsePayload;

export const text = z.string({ error: ({ input }) => faultOfText(input) }).check(
  z.refine((value) => !faultOfText(value), { error: 'is empty.', abort: true }),
  z.meta({ minLength: 1 }),
);

export const textOrPair = z.union([text, z.tuple([text, text])], {
  error: ({ input }) => (Array.isArray(input) && input.length === 2 ? input : [input]).map(faultOfText).find(Boolean),
});

function faultOfText(value: unknown): string | undefined {
  if (value === undefined) return 'is missing.';
  if (typeof value !== 'string') return which(value, 'is not text in quotes.');
  return value.trim() === '' ? 'is empty.' : undefined;
}

/** Text that every database can hold. */
export function id(maxLength: number): z.ZodMiniType<string, string> {
  return converted(text.check(z.meta({ maxLength })), (value, context) => {
    if (value.length > maxLength) return refuse(context, which(value, `has more than ${maxLength} characters.`));
    if (/[\0\ud800-\udfff]/u.test(value)) return refuse(context, which(value, 'holds a NUL or half of a character.'));
    return value;
  });
}

/** One of some words, in capitals or not. Each may also be written as the long form in the same place. */
export function choice<const Word extends string>(
  words: readonly Word[],
  longForms: readonly string[] = [],
): z.ZodMiniType<Word, Word> {
  const respell = (value: Word): unknown => {
    const lowered = typeof value === 'string' && value.toLowerCase();
    return words.find((word, n) => lowered === word || lowered === longForms[n]) ?? value;
  };
  const error = ({ input }: { input?: unknown }): string =>
    faultOfText(input) ?? which(input, `is not known. ${suggest(input as string, words, 'It can be')}`);
  return z.pipe(z.transform(respell), z.enum(words, { error }));
}

/** Takes no other keys than these, and null for a key that may be left out. */
export function object<Shape extends Record<string, z.ZodMiniType>>(
  shape: Shape,
): z.ZodMiniType<z.output<z.ZodMiniObject<Shape, z.core.$strict>>, z.input<z.ZodMiniObject<Shape, z.core.$strict>>> {
  const dropNulls = (value: Record<string, unknown> | null): unknown => {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    const known = Object.entries(shape).map(([key, schema]): [string, unknown] => {
      return [key, value[key] === null && schema.safeParse(undefined).success ? undefined : value[key]];
    });
    return { ...value, ...Object.fromEntries(known) };
  };
  const error = (issue: z.core.$ZodRawIssue): string => {
    if (issue.code !== 'unrecognized_keys') return which(issue.input, 'is not an object in { }.');
    const wrong = issue.keys[0]!;
    return suggest(wrong === 'lon' || wrong.startsWith('long') ? 'lng' : wrong, Object.keys(shape), 'The keys are');
  };
  return z.pipe(z.transform(dropNulls), z.strictObject(shape, { error })) as never;
}

export function list<Item extends z.ZodMiniType>(item: Item): z.ZodMiniArray<Item> {
  return z.array(item, { error: ({ input }) => which(input, 'is not a list in [ ].') });
}

/** Makes something else of a value that has passed. `convert` may still refuse it. */
export function converted<Schema extends z.ZodMiniType, Result>(
  schema: Schema,
  convert: (value: z.output<Schema>, context: Context) => Result,
): z.ZodMiniType<Result, z.input<Schema>> {
  return z.pipe(schema, z.transform(convert));
}

/** What an editor shows of a key, and any further words of JSON Schema for it. */
export function about<Schema extends z.ZodMiniType>(schema: Schema, description: string, more = {}): Schema {
  return schema.check(z.meta({ description, ...more }));
}

/** Notes a fault of the value that is being converted, or of what lies at a path in it. */
export function refuse(context: Context, message: string, ...path: (string | number)[]): never {
  context.issues.push({ code: 'custom', input: context.value, message, path });
  return z.NEVER;
}

export function which(value: unknown, fault: string): string {
  const shown = typeof value === 'bigint' ? String(value) : (JSON.stringify(value) ?? String(value));
  return `is ${shown.length > 80 ? `${shown.slice(0, 79)}…` : shown}, which ${fault}`;
}
