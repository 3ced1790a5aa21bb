import type { LakeFile } from '../lake';
import { entryFor, NO_MAPPING, type Mapping } from '../mapping';
import {
  mayBeRanged,
  READ_SMALL_FILE,
  readFile,
  refuseJunk,
  smallFile,
  type FileReading,
  type FileSource,
  type RecordBatch,
  type WholeFile,
} from '../reading';
import { NO_THREADS, type Threads } from '../threads';
import { likelyEvents } from './pieces';
import { contentOf, isFetchedWhole, readAhead, type Reading } from './read-ahead';

/** A smaller file is parsed in the time that it takes to hand it over. */
const LEAST_EVENTS_FOR_A_THREAD = 200;
/** Threads parse so far ahead of the files that are being written. */
const AHEAD = { files: 32, events: 50_000 };

type Parsing = Reading & { mapping?: Mapping; threads?: Threads };

/** Gives the files' records in order. Where there are threads, they parse the small files that come next. */
export function* readFiles(job: Parsing, files: LakeFile[]): Generator<[LakeFile, FileReading]> {
  const { mapping = NO_MAPPING, threads = NO_THREADS } = job;
  const ahead: Array<[LakeFile, FileReading]> = [];
  let eventsAhead = 0;
  for (const [file, source] of readAhead(job, files)) {
    const events = likelyEvents(file);
    const isForThread = threads.areReady() && suitsThread(file, mapping);
    ahead.push([file, readingOf(source, mapping, isForThread ? parseOn(threads, source, mapping) : null)]);
    eventsAhead += events;
    while (ahead.length > (isForThread ? AHEAD.files : 0) || (ahead.length > 1 && eventsAhead > AHEAD.events)) {
      eventsAhead -= likelyEvents(ahead[0]![0]);
      yield ahead.shift()!;
    }
  }
  yield* ahead;
}

/** Tells the threads of files that will soon be read, so that they can start in time. */
export function announceFiles({ mapping = NO_MAPPING, threads }: Parsing, files: LakeFile[]): void {
  threads?.expect(files.reduce((sum, file) => sum + (suitsThread(file, mapping) ? likelyEvents(file) : 0), 0));
}

function suitsThread(file: LakeFile, mapping: Mapping): boolean {
  const isSmall = likelyEvents(file) >= LEAST_EVENTS_FOR_A_THREAD && isFetchedWhole(file);
  return isSmall && !mayBeRanged(file, entryFor(mapping, file.path));
}

async function parseOn(threads: Threads, source: FileSource, mapping: Mapping): Promise<WholeFile | null> {
  const chunks = await contentOf(source);
  return chunks && threads.run(READ_SMALL_FILE, smallFile(source.path, chunks, mapping));
}

function readingOf(source: FileSource, mapping: Mapping, parsing: Promise<WholeFile | null> | null): FileReading {
  // A failure is for whoever reads the file, and nobody may.
  parsing?.catch(() => undefined);
  let facts: FileReading['facts'];
  async function* batches(): AsyncGenerator<RecordBatch> {
    const whole = await parsing;
    const reading = whole ? { batches: whole.batches, facts: () => whole.facts } : readFile(source, mapping);
    facts = reading.facts;
    yield* refuseJunk(reading.batches, () => readFile(source, mapping).batches);
  }
  return { batches: batches(), facts: () => facts() };
}
