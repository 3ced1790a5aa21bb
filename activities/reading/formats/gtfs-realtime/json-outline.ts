// The outline of a feed in JSON: its keys, and where their values end.
import { MAX_NESTING } from '../../limits';
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  CR,
  isJsonSpace,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
} from '../text/characters';

/** The bytes end before the value does. */
export const GOES_ON = -1;
/** A line ends within a string, or brackets open and never close, as where a writer was stopped and went on. */
const BREAKS_OFF = -2;

/** How far a key is looked for, with the white space around it. */
export const KEY_REACH_BYTES = 256;

/** No entity has such a key. The bindings for .NET call the list `Entities`. */
export const SNAPSHOT_KEY = /"(?:header_?"\s*:\s*\{|entit(?:y|ies)_?"\s*:\s*\[)/i;
const KEY = /^"((?:[^"\\\r\n]|\\.)*)"\s*:\s*/;
const VERSION = /"gtfs_?realtime_?version_?"\s*:/i;
const ENTITY = /"(?:trip_?update|alert|vehicle)_?"\s*:\s*\{/i;
/** What only an entity of this standard has, in a feed that names no version before it. */
const STANDARD_PART = /"position_?"\s*:\s*\{[^{}]*"latitude_?"|"(?:trip_?update|informed_?entity)_?"\s*:\s*[{[]/i;
const SOME_COORDINATE = /"[^"]*lat(?:itude)?[^"a-z]*"\s*:/i;

/** Whether the first object of a text is a snapshot. Its header may lie beyond these bytes. */
export function beginsWithSnapshot(head: Buffer): boolean {
  if (!/"(?:header|entity|entities)_?"/i.test(head.toString('latin1'))) return false;
  let [hasVersion, hasOwnPosition] = [false, false];
  for (let at = head.indexOf(OPEN_BRACE) + 1; ;) {
    while (isJsonSpace(head[at]!) || head[at] === COMMA) at++;
    const key = keyAt(head, at);
    // Writers leave an empty list out. But a header may also have been copied into each of a feed's positions.
    if (!key) return hasVersion && !hasOwnPosition;
    const end = new ValueEnd().find(head, key.end, head.length);
    const value = head.toString('latin1', key.end, end < 0 ? head.length : end);
    if (key.name === 'header') hasVersion = VERSION.test(value);
    else if (key.name === 'other') hasOwnPosition ||= SOME_COORDINATE.test(`"${key.spelling}":${value}`);
    else if (hasVersion || (value.startsWith('[') && ENTITY.test(value) && STANDARD_PART.test(value))) return true;
    at = end < 0 ? head.length : end;
  }
}

interface Key {
  name: 'header' | 'entities' | 'other';
  spelling: string;
  /** Where its value begins. */
  end: number;
}

export function keyAt(bytes: Buffer, at: number): Key | null {
  const [found, spelling = ''] = KEY.exec(bytes.toString('latin1', at, at + KEY_REACH_BYTES)) ?? [];
  if (found === undefined) return null;
  const name = /^header_?$/i.test(spelling) ? 'header' : /^entit(?:y|ies)_?$/i.test(spelling) ? 'entities' : 'other';
  return { name, spelling, end: at + found.length };
}

/** The search for the end of one value, which may go through several stretches of a file. */
export class ValueEnd {
  private depth = 0;
  private inString = false;
  private isEscaped = false;

  /** The place just past the value, or a negative number. */
  find(bytes: Buffer, start: number, stop: number): number {
    for (let at = start; at < stop; at++) {
      const code = bytes[at]!;
      if (this.inString) {
        if (code === LF || code === CR) return BREAKS_OFF;
        if (this.isEscaped) this.isEscaped = false;
        else if (code === BACKSLASH) this.isEscaped = true;
        else if (code === QUOTE) {
          this.inString = false;
          if (this.depth === 0) return at + 1;
        }
      } else if (code === QUOTE) this.inString = true;
      else if (code === OPEN_BRACE || code === OPEN_BRACKET) {
        if (++this.depth > MAX_NESTING) return BREAKS_OFF;
      } else if (code === CLOSE_BRACE || code === CLOSE_BRACKET) {
        if (this.depth === 0) return at;
        if (--this.depth === 0) return at + 1;
      } else if (this.depth === 0 && (code === COMMA || isJsonSpace(code))) return at;
    }
    return GOES_ON;
  }
}
