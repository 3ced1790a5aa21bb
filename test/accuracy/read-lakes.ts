import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { list } from 'tar';
import type { Shift } from '../../activities/distance/track';
import { DATA_FILES, REPOSITORY } from './data-folder';
import { groupBy } from './group-by';
import type { Trip } from './read-recordings';
import { type Fix, toShift } from './to-shift';

/** Both lakes are plain JSON Lines with no breaks and no deleted periods, so they need no warehouse. */
interface PlainEvent {
  event: string;
  on: string;
  organization_id: string;
  data: { id: string; start: string; finish: string; location?: { at: string; lat: number; lng: number } | null };
}

/** The noise cases of the test suite: one vehicle and one period in each organization. */
export function readNoiseCases(): Trip[] {
  const folder = path.join(REPOSITORY, 'test/cases/noise');
  const expected = JSON.parse(readFileSync(path.join(folder, 'expected.json'), 'utf8')) as {
    true_distance_m: Record<string, number>;
  };
  const texts = readdirSync(path.join(folder, 'lake'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.txt'))
    .map((file) => readFileSync(path.join(folder, 'lake', file), 'utf8'));
  const byCase = groupBy(parseLines(texts), (event) => event.organization_id);
  return Object.entries(expected.true_distance_m).map(([name, trueM]) => {
    const [shift] = [...shiftsByPeriod(byCase.get(name) ?? []).values()].flat();
    if (!shift) throw new Error(`The noise case ${name} has no fixes in ${folder}.`);
    return { set: 'noise', name, trueM, shift };
  });
}

/** The shifts of door2door's sample, by period. */
export function readDoor2door(): Map<string, Shift[]> {
  const texts: string[] = [];
  list({
    file: DATA_FILES.door2door,
    sync: true,
    onReadEntry(entry) {
      const chunks: Buffer[] = [];
      entry.on('data', (chunk) => chunks.push(chunk)).on('end', () => texts.push(Buffer.concat(chunks).toString()));
    },
  });
  return shiftsByPeriod(parseLines(texts));
}

function parseLines(texts: string[]): PlainEvent[] {
  const lines = texts.flatMap((text) => text.split('\n')).filter((line) => line.trim() !== '');
  return lines.map((line) => JSON.parse(line) as PlainEvent);
}

function shiftsByPeriod(events: PlainEvent[]): Map<string, Shift[]> {
  const vehicles = [...groupBy(events, (event) => event.data.id).values()].map((own) => own.flatMap(toFixes));
  const periods = events.filter(({ on, event }) => on === 'operating_period' && event === 'create');
  return new Map(
    periods.map(({ data }) => {
      const period = { startMs: Date.parse(data.start), finishMs: Date.parse(data.finish) };
      return [data.id, vehicles.map((fixes) => toShift(fixes, period)).filter(({ track }) => track.atMs.length > 0)];
    }),
  );
}

function toFixes({ data: { location } }: PlainEvent): Fix[] {
  return location ? [{ atMs: Date.parse(location.at), lat: location.lat, lng: location.lng }] : [];
}
