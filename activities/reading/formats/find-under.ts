// Tells by their shape where in a tree of objects and lists the records are.
import { isJsonObject, type JsonObject } from '../events/values';
import { isLongList } from './flatten';

const MAX_STEPS = 8;
/** How many objects of one path are judged, and how many are looked into. */
const JUDGED = 200;
const SEARCHED = 5000;

/** How long a list may be and still be an aside. The more records have one, the likelier that is. */
const [MIN_FEW, MAX_FEW] = [3, 10];

const DEGREES = /^[-+]?(?:1[0-7]\d|\d\d?)[.,]\d{4,}$/;
const POINT = /^\s*(?:SRID=\d+;)?POINT\b|^[[( ]*-?\d{1,3}\.\d{3,}[,; ]+-?\d{1,3}\.\d{3,}(?:[,; ]+[-\d.]+)?[\]) ]*$/i;
const PLACE_NAME = /(?:^|[._ ]|gps)(?:lat|lng|lon|long)(?:_?e\d)?$|latitude|longitude|^[xy]$|^coord/i;
const TIME = /\d:\d\d|^\d{8}T\d{4}|^(?:[12]\d{9}(?:\d{3}){0,3}|20\d{12})(?:\.\d+)?$|^\/Date\(/;
/** These have places too, and may have times, but no vehicle was measured there. */
const NO_TRACK = /stop|station|calls?$|waypoint|^(?:next|planned|bbox$|bound|cent(?:er|re)$|extent)|fence/i;

/** What a record shows, from least to most like a position. */
export enum Rank {
  Nothing,
  Time,
  Span,
  Place,
  Position,
  Event,
}

/** All that stands at one path. */
interface Level {
  steps: string[];
  records: object[];
  /** The most that any one object has. */
  longest: number;
}

/** Gives the object that a text holds, if it holds one. */
type Unpack = (text: string) => unknown;

/** The steps from the documents to their records, where `*` is every member. None, if they are the records. */
export function findUnder(documents: object[], unpack: Unpack = () => undefined): string[] {
  return bestFrom({ steps: [], records: documents, longest: 1 }, unpack).steps;
}

export function isEvent(record: object): boolean {
  return 'on' in record && 'event' in record && 'data' in record;
}

export function looksLikeDegrees(text: string): boolean {
  return DEGREES.test(text) || POINT.test(text);
}

/** A record may have a few points beside its own position, but a long list of positions is a vehicle's history. */
function bestFrom(level: Level, unpack: Unpack): Level & { rank: Rank } {
  const own = { ...level, rank: rankOf(level) };
  if (own.rank === Rank.Event) return own;
  const [inner] = levelsIn(level, unpack)
    .map((one) => bestFrom(one, unpack))
    .sort((a, b) => b.rank - a.rank || b.records.length - a.records.length);
  if (!inner || inner.rank === Rank.Nothing) return own;
  const isHistory = inner.longest > Math.min(Math.max(level.records.length, MIN_FEW), MAX_FEW);
  return inner.rank > own.rank || (inner.rank === own.rank && isHistory) ? inner : own;
}

/** The nearest lists, texts and objects keyed by id. A lone object is none, since dotted paths reach into it. */
function levelsIn({ steps: outer, records }: Level, unpack: Unpack): Level[] {
  const levels = new Map<string, Level>();
  function add(steps: string[], items: unknown[]): void {
    const level = levels.get(steps.join('.')) ?? { steps, records: [], longest: 0 };
    levels.set(steps.join('.'), level);
    level.longest = Math.max(level.longest, items.length);
    for (const item of items) {
      const record = typeof item === 'string' ? unpack(item) : item;
      if (isJsonObject(record) || isRow(record)) level.records.push(record);
      else if (Array.isArray(record)) add(steps, record);
    }
  }
  function search(object: JsonObject, steps: string[]): void {
    if (steps.length >= MAX_STEPS) return;
    if (isKeyedById(object)) return add([...steps, '*'], Object.values(object).filter(isContainer));
    for (const [key, value] of Object.entries(object)) {
      if (Array.isArray(value)) add([...steps, key], value);
      else if (typeof value === 'string' && value.includes('{')) add([...steps, key], [value]);
      else if (isJsonObject(value) && isEvent(value)) add([...steps, key], [value]);
      else if (isJsonObject(value)) search(value, [...steps, key]);
    }
  }
  for (const record of spread(records, SEARCHED).filter(isJsonObject)) search(record, outer);
  return [...levels.values()].filter((level) => level.records.length > 0);
}

function rankOf({ steps, records }: Level): Rank {
  const ranks = spread(records, JUDGED).map(rankOfRecord);
  if (ranks.includes(Rank.Event)) return Rank.Event;
  // Many records may have no fix, but one odd record does not speak for all.
  const rank = ranks.sort((a, b) => b - a)[Math.floor(ranks.length / 20)] ?? Rank.Nothing;
  return rank > Rank.Span && NO_TRACK.test(steps.at(-1) ?? '') ? Rank.Span : rank;
}

export function rankOfRecord(record: object): Rank {
  if (isEvent(record)) return Rank.Event;
  const values = ownValues(record);
  const times = values.filter(([, text]) => TIME.test(text)).length;
  const degrees = values.filter(([name, text]) => DEGREES.test(text) || (PLACE_NAME.test(name) && /\d/.test(text)));
  const hasPlace = degrees.length >= 2 || values.some(([, text]) => POINT.test(text));
  if (hasPlace && times > 0) return Rank.Position;
  // Bare points, with neither a time nor an id, are the shape of a way.
  if (hasPlace) return Array.isArray(record) || values.length <= 2 ? Rank.Nothing : Rank.Place;
  return times > 1 ? Rank.Span : times > 0 ? Rank.Time : Rank.Nothing;
}

/** The texts and numbers that a record has once, each with its last key. */
function ownValues(record: object, listName?: string): [name: string, text: string][] {
  if (isJsonObject(record) && isKeyedById(record)) return [];
  return (Object.entries(record) as [string, unknown][]).flatMap(([key, value]): [string, string][] => {
    if (typeof value === 'string') return value.includes('{') ? [] : [[listName ?? key, value]];
    if (NO_TRACK.test(key)) return [];
    if (isJsonObject(value)) return ownValues(value);
    return isRow(value) && !isLongList(value) ? ownValues(value, key) : [];
  });
}

/** Whether the keys of an object are data: they look like ids, or all its members are alike and hold records. */
function isKeyedById(object: JsonObject): boolean {
  const keys = Object.keys(object).filter((key) => isContainer(object[key]));
  if (keys.length === 0) return false;
  if (keys.every((key) => /^\d|\d.*\d|[- ]\d/.test(key))) return true;
  const members = spread(keys, JUDGED).map((key) => object[key] as object);
  const firsts = members.flatMap((member): unknown[] => (Array.isArray(member) ? member.slice(0, 1) : [member]));
  if (firsts.length < 2 || !firsts.every(isJsonObject) || keys.some((key) => NO_TRACK.test(key))) return false;
  const [names, ...others] = firsts.map((first) => Object.keys(first));
  const isAlike = (other: string[]): boolean =>
    2 * other.filter((name) => names!.includes(name)).length > Math.max(other.length, names!.length);
  if (!others.every(isAlike)) return false;
  const holdsList = (value: unknown): boolean => Array.isArray(value) && isContainer(value[0]);
  if (members.every(Array.isArray) || firsts.some((first) => Object.values(first).some(holdsList))) return true;
  return firsts.length > 2 && rankOfRecord(firsts[0]!) === Rank.Position;
}

function isContainer(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** A list that begins with a plain value is one record, and not a list of them. */
function isRow(value: unknown): value is unknown[] {
  return Array.isArray(value) && value.length > 0 && !isContainer(value[0]);
}

function spread<T>(items: T[], count: number): T[] {
  const step = Math.ceil(items.length / count);
  return items.filter((_, n) => n % step === 0);
}
