import { isAbsent, isJsonObject, parseDecimal, type JsonObject } from '../../events/values';
import { plainName, USUAL, type Field, type FieldType } from './entity';

/** A string, or a word that Python writes for a number that JSON lacks. */
const STRING_OR_NO_NUMBER = /"(?:[^"\\]|\\.)*"|NaN|-?Infinity/g;
const SOME_LATITUDE = /"lat(?:itude)?"\s*:\s*"?-?[1-9]/i;
const OTHER_KINDS = ['tripupdate', 'alert', 'shape', 'stop', 'tripmodifications'];

/** What to do with each key of an object, by its plain name. */
type Plan = Map<string, Field | Plan>;

export function planOf(fields: readonly Field[]): Plan {
  const top: Plan = new Map();
  for (const field of fields) {
    const steps = plainName(field.path).split('.');
    let plan = top;
    for (const step of steps.slice(0, -1)) {
      if (!plan.has(step)) plan.set(step, new Map());
      plan = plan.get(step) as Plan;
    }
    plan.set(steps.at(-1)!, field);
  }
  return top;
}

/** Both decoders give what those of protocol buffers give for the same message, and throw for text that is none. */
export function decodeHeaderTime(text: string): unknown {
  return valueOf(memberOf(parseObject(text), 'timestamp'), 'count');
}

/** Null for an entity with no vehicle position. */
export function decodeEntity(text: string, plan: Plan, slots: number): unknown[] | null {
  const entity = parseObject(text);
  const values = new Array<unknown>(slots);
  decode(entity, plan, values);
  const isPlaced = values[USUAL.lat] !== undefined || values[USUAL.isDeleted];
  // Unknown keys are passed over, so a feed that only resembles the standard would lose every fix without a word.
  if (!isPlaced && SOME_LATITUDE.test(text) && OTHER_KINDS.every((kind) => isAbsent(memberOf(entity, kind)))) {
    throw new Error('its latitude is not at vehicle.position.latitude');
  }
  return isAbsent(memberOf(entity, 'vehicle')) ? null : values;
}

function parseObject(text: string): JsonObject {
  const strict = /NaN|Infinity/.test(text)
    ? text.replace(STRING_OR_NO_NUMBER, (found) => (found.startsWith('"') ? found : `"${found}"`))
    : text;
  const value: unknown = JSON.parse(strict);
  if (!isJsonObject(value)) throw new Error('it is not an object');
  return value;
}

function memberOf(object: JsonObject, name: string): unknown {
  for (const key in object) if (plainName(key) === name) return object[key];
  return undefined;
}

function decode(object: JsonObject, plan: Plan, values: unknown[]): void {
  for (const key in object) {
    const [step, value] = [plan.get(key) ?? plan.get(plainName(key)), object[key]];
    if (!step || value === null) continue;
    if (!(step instanceof Map)) values[step.slot] = valueOf(value, step.type);
    else if (isJsonObject(value)) decode(value, step, values);
    else throw new Error(`its ${key} is not an object`);
  }
}

/** A value of another type is left as it is, for a reject to name. */
function valueOf(value: unknown, type: FieldType): unknown {
  if (value === '' || value === null) return undefined;
  if (type === 'text') return value;
  // protobuf.js writes a 64-bit number as its two halves.
  if (isJsonObject(value) && typeof value.low === 'number' && typeof value.high === 'number') {
    return (value.high >>> 0) * 2 ** 32 + (value.low >>> 0);
  }
  if (value === 'true' || value === 'false') return Number(value === 'true');
  const number = typeof value === 'string' ? parseDecimal(value) : value;
  if (typeof number !== 'number' || Number.isNaN(number)) return value;
  return type === 'float' ? Math.fround(number) : number;
}
