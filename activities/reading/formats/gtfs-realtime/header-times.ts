import { USUAL, type Part } from './entity';

/** More than any snapshot has. It bounds the memory that a file with no header can take. */
const MAX_WAITING_PARTS = 200_000;

/** The entities and rejects in their order. An entity with no time gets its header's, even if that comes after it. */
export async function* withHeaderTimes(pieces: AsyncIterable<Part[]>): AsyncGenerator<Part[]> {
  let time: unknown;
  // Snapshots in protocol buffers may stand back to back, and only the first shows to which header an entity belongs.
  let headerComes: 'first' | 'last' | null = null;
  const waiting: Part[] = [];
  for await (const parts of pieces) {
    const ready: Part[] = [];
    const release = (part: Part): void => {
      // Writers that fill in every field give 0 for a time that they do not have.
      if (part.kind === 'entity') part.values[USUAL.time] ||= time || undefined;
      ready.push(part);
    };
    for (const part of parts) {
      if (part.kind === 'header') {
        headerComes ??= 'first';
        time = part.time;
        waiting.splice(0).forEach(release);
      } else if (part.kind === 'end') {
        if (!part.isWhole) time = undefined;
        waiting.splice(0).forEach(release);
        [time, headerComes] = [undefined, null];
      } else {
        if (part.kind === 'entity') headerComes ??= 'last';
        const mustWait = headerComes === 'last' && part.kind === 'entity' && !part.values[USUAL.time];
        if (!mustWait && waiting.length === 0) release(part);
        else if (waiting.push(part) === MAX_WAITING_PARTS) waiting.splice(0).forEach(release);
      }
    }
    yield ready;
  }
}
