import {
  condenseBeatenFixes,
  cutTrack,
  fixesBefore,
  joinTracks,
  MOST_SECTION_FIXES,
  sliceTrack,
  type Shift,
  type Track,
} from '../distance';
import { readExtras, type Session } from '../warehouse';
import {
  borderM,
  isOfCalendar,
  readInterruptions,
  readNextFixes,
  readTrackPages,
  withBorder,
  type Interruptions,
  type Position,
  type Stint,
} from '../warehouse/queries';
import type { OpenPeriod, Reading } from './plan-readings';

const VEHICLES_PER_QUERY = 1000;

/** A vehicle that has a fix in a period. */
export interface Visit extends Stint {
  vehicleId: string;
  periodId: string;
  /** It is known once all sections have been read. */
  borderDistanceM: number;
}

export interface Section {
  visit: Visit;
  shift: Shift;
}

/**
 * Each vehicle's shift in each of its periods, with a long one in sections. Memory holds a page of fixes, and a section for
 * each period that the page lies in.
 */
export async function* readSections(warehouse: Session, readings: Reading[]): AsyncGenerator<Section[]> {
  const extras = await readExtras(warehouse);
  for (const pack of packsOf(readings)) {
    const keys = [...new Set(pack.flatMap(({ vehicles }) => vehicles.map(({ key }) => key)))];
    const startMs = Math.min(...pack.map(({ span }) => span.startMs));
    const finishMs = Math.max(...pack.map(({ span }) => span.finishMs));
    const dealer = new Dealer(await readInterruptions(warehouse, keys, withBorder({ startMs, finishMs })));
    for (const { vehicles, span, periods } of pack) {
      const ids = new Map(vehicles.map(({ key, id }) => [key, id]));
      for await (const page of readTrackPages(warehouse, [...ids.keys()], span, extras)) {
        for (const [key, part] of page) dealer.deal(key, ids.get(key)!, part, periods);
        yield dealer.take();
      }
      dealer.endVehicle();
    }
    yield dealer.take();
    await dealer.findBorders(warehouse);
  }
}

/** A large fleet is cut, and the readings of single vehicles are put together, to share the queries that they all need. */
function* packsOf(readings: Reading[]): Generator<Reading[]> {
  let [pack, size]: [Reading[], number] = [[], 0];
  for (const reading of readings) {
    for (let start = 0; start < reading.vehicles.length; start += VEHICLES_PER_QUERY) {
      const vehicles = reading.vehicles.slice(start, start + VEHICLES_PER_QUERY);
      if (size + vehicles.length > VEHICLES_PER_QUERY) {
        yield pack;
        [pack, size] = [[], 0];
      }
      pack.push({ ...reading, vehicles });
      size += vehicles.length;
    }
  }
  if (size > 0) yield pack;
}

/** The fixes of a visit that are in no section yet. */
interface Hand {
  visit: Visit;
  byCalendar: boolean;
  parts: Track[];
  fixes: number;
}

/** Deals the parts of tracks out to the periods that they lie in. A vehicle's parts come one after another, in order. */
class Dealer {
  private vehicleKey = -1;
  private readonly hands = new Map<OpenPeriod, Hand>();
  private sections: Section[] = [];
  /** The visits after which no fix was read, each with its last. */
  private readonly openEnded: Array<{ visit: Visit; last: Position }> = [];

  constructor(private readonly interruptions: Interruptions) {}

  deal(vehicleKey: number, vehicleId: string, whole: Track, periods: OpenPeriod[]): void {
    if (vehicleKey !== this.vehicleKey) this.endVehicle();
    this.vehicleKey = vehicleKey;
    const part = whole.beatenFixes ? { ...whole, beatenFixes: condenseBeatenFixes(whole) } : whole;
    for (const period of periods) {
      const { periodId, definition } = period;
      const { span } = definition;
      const start = fixesBefore(part, span.startMs);
      if (start === part.atMs.length) break;
      const end = fixesBefore(part, span.finishMs + 1);
      if (end > start && !this.hands.has(period)) {
        const visit = { vehicleKey, vehicleId, periodId, period: span, borderDistanceM: 0 };
        this.hands.set(period, { visit, byCalendar: isOfCalendar(definition, span), parts: [], fixes: 0 });
      }
      const hand = this.hands.get(period);
      if (!hand) continue;
      if (end > start) this.add(hand, sliceTrack(part, start, end));
      if (end === part.atMs.length) continue;
      this.close(hand, positionAt(part, end));
      this.hands.delete(period);
    }
  }

  endVehicle(): void {
    for (const hand of this.hands.values()) this.close(hand, null);
    this.hands.clear();
  }

  take(): Section[] {
    return this.sections.splice(0);
  }

  async findBorders(warehouse: Session): Promise<void> {
    const next = await readNextFixes(
      warehouse,
      this.openEnded.map(({ visit }) => visit),
    );
    this.openEnded.forEach(({ visit, last }, n) => {
      if (next[n]) visit.borderDistanceM = borderM(visit, last, next[n], this.interruptions);
    });
  }

  private add(hand: Hand, part: Track): void {
    hand.parts.push(part);
    hand.fixes += part.atMs.length;
    if (hand.fixes <= MOST_SECTION_FIXES) return;
    const tracks = cutTrack(joinTracks(hand.parts));
    hand.parts = tracks.splice(-1);
    hand.fixes = hand.parts[0]!.atMs.length;
    for (const track of tracks) this.addSection(hand, track);
  }

  private close(hand: Hand, next: Position | null): void {
    const { visit } = hand;
    const track = joinTracks(hand.parts);
    const last = positionAt(track, hand.fixes - 1);
    this.addSection(hand, track);
    if (next) visit.borderDistanceM = borderM(visit, last, next, this.interruptions);
    else if (last.atMs < visit.period.finishMs) this.openEnded.push({ visit, last });
  }

  private addSection({ visit, byCalendar }: Hand, track: Track): void {
    const { vehicleKey, period } = visit;
    const { breaks, deregistrationsMs } = this.interruptions(vehicleKey, period);
    this.sections.push({ visit, shift: { period, track, breaks, deregistrationsMs, byCalendar } });
  }
}

function positionAt({ atMs, lat, lng }: Track, fix: number): Position {
  return { atMs: atMs[fix]!, lat: lat[fix]!, lng: lng[fix]! };
}
