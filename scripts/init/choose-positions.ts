// Tries the ways to read some records as positions, and keeps the one that holds.
import { HOUR_MS, MINUTE_MS } from '../../activities/time';
import { byScore, entryOf, labelOf, spell, type Candidate, type Keys } from './candidates/candidate';
import { NAMED } from './candidates/clues';
import type { Place } from './candidates/places';
import type { Time } from './candidates/times';
import { columnVehicles, oneVehicle, pathVehicles, RANK, within, type Vehicle } from './candidates/vehicles';
import { describeGround, judgeOrders, locate, type Located } from './choose-place';
import { chooseVehicle, type VehicleChoice } from './choose-vehicle';
import { median, type Column } from './columns';
import type { Guesses } from './guesses';
import type { Kind } from './sort-files';
import { faultOf, Fixes, readEntry } from './trial';

const MAX_TRIED = 4;
/** Candidates whose scores lie closer than this are not told apart by their names. */
const TIE = 0.9;
/** The times at which a fix was taken and received differ by less. */
const MAX_DELAY_MS = 10 * MINUTE_MS;

export interface Offered {
  columns: Column[];
  places: Place[];
  times: Time[];
  organization?: Column;
  /** The keys that hold whichever candidates are chosen. */
  keys: Keys;
}

/** One pair of coordinates with one time, and the ids that hold with them. */
interface Attempt extends VehicleChoice {
  /** The orders of the pair that are possible. */
  located: [Located, ...Located[]];
  time: Time;
  vehicles: Vehicle[];
  isVehicleSet: boolean;
  /** How many hops of the best lead to another place. */
  moves: number;
}

/** Null if no reading holds, or if two do and differ. Then an open guess says what was tried. */
export async function choosePositions(
  kind: Kind,
  offered: Offered,
  guesses: Guesses,
): Promise<{ keys: Keys; time: Time; zone: string | null } | null> {
  const doubts = new Doubts(kind, guesses);
  const { attempts, judged } = tryAll(kind, offered, doubts);
  const placesTried = judged.map((one) => `${labelOf(one.place)}: ${one.fault ?? describeGround(one)}`);
  const [first] = attempts;
  if (!first) return doubts.ask('place', 'No reading of the positions holds.', offered.places, placesTried);

  const rankOf = ({ best }: Attempt): number => best[0]?.rank ?? -Infinity;
  const ranked = attempts.filter((one) => one.best[0] && rankOf(one) === Math.max(...attempts.map(rankOf)));
  // A trip's origin, or a vehicle's last position, gives tracks that hold too. But they hardly move.
  const movesAt = ({ located: [place] }: Attempt): number =>
    Math.max(...ranked.filter(({ located }) => located[0] === place).map(({ moves }) => moves));
  const holding = ranked.filter((one) => movesAt(one) >= Math.max(...ranked.map(movesAt)) / 2);
  if (!holding[0]) {
    const tried = [...first.faults].map(([vehicle, fault]) => `${describeVehicle(vehicle)}: ${fault}`);
    const text = `With ${labelOf(first.time)} and ${labelOf(first.located[0].place)}, nothing holds as the vehicle.`;
    return doubts.ask('vehicle', text, first.vehicles, tried);
  }

  const [located] = holding[0].located;
  const { place, ground } = located;
  const isTied = (one: Located): boolean => place.score < NAMED || place.score - one.place.score < TIE;
  const others = holding.flatMap((one) => one.located).filter((one) => one.place !== place && isTied(one));
  if (others.some((one) => one.place.pair === place.pair || one.ground?.zone !== ground?.zone)) {
    return doubts.ask('place', 'The positions can be read in several ways.', offered.places, placesTried);
  }
  if (!place.isUsual || others.length > 0) {
    const text = `The names do not settle the coordinates. Read in this way, ${describeGround(located)}.`;
    doubts.guess('place', text, offered.places, place);
  }

  const atPlace = holding.filter((one) => one.located[0].place === place);
  const attempt = chooseTime(atPlace, offered.times, doubts);
  if (!attempt) return null;
  const keysWith = ({ keys }: Vehicle): Keys => {
    const path: Keys = keys.path ? { path: keys.path } : {};
    return { ...keys, ...attempt.time.keys, ...place.keys, ...path, ...offered.keys };
  };
  const vehicle = attempt.isVehicleSet ? attempt.best[0] : await confirmVehicle(attempt, keysWith, kind, doubts);
  return vehicle ? { keys: keysWith(vehicle), time: attempt.time, zone: ground?.zone ?? null } : null;
}

function tryAll(kind: Kind, offered: Offered, doubts: Doubts): { attempts: Attempt[]; judged: Located[] } {
  const setPlaces = doubts.chosenOf('place', offered.places);
  const places = setPlaces ?? byScore(offered.places);
  const times = (doubts.chosenOf('time', offered.times) ?? byScore(offered.times)).slice(0, MAX_TRIED);
  const attempts: Attempt[] = [];
  const judged: Located[] = [];
  for (const pair of [...new Set(places.map((place) => place.pair))].slice(0, MAX_TRIED)) {
    const orders = places.filter((place) => place.pair === pair);
    // Columns with good names are given up for unnamed ones only if they hold, and yet stand still.
    const standsStill = attempts.some(({ best }) => best[0]) && attempts.every(({ moves }) => moves === 0);
    if (places[0]!.score >= NAMED && orders[0]!.score < NAMED && !standsStill) break;
    const all = setPlaces?.length === 1 ? orders.map(locate) : judgeOrders(orders.map(locate), times[0]!);
    judged.push(...all);
    const [first, ...others] = all.filter(({ fault }) => fault === null);
    if (!first) continue;
    for (const time of times) {
      const vehicles = vehiclesOf(kind, offered, first.place, time);
      const [set] = doubts.chosenOf('vehicle', vehicles) ?? [];
      const fixes = new Fixes(time.timesMs, first.lats, first.lngs);
      const choice = chooseVehicle(vehicles, fixes, set);
      const moves = choice.best[0] ? fixes.try(choice.best[0].ids).moves : 0;
      attempts.push({ located: [first, ...others], time, vehicles, isVehicleSet: !!set, moves, ...choice });
    }
  }
  // The user who has named the vehicle knows better than the trial.
  const [first] = attempts;
  if (first?.isVehicleSet && attempts.every(({ best }) => !best[0])) first.best = [...first.faults.keys()];
  return { attempts, judged };
}

function vehiclesOf(kind: Kind, { columns, organization, keys }: Offered, place: Place, time: Time): Vehicle[] {
  const taken = [...place.columns, ...time.columns];
  const own = columnVehicles(columns.filter((column) => !taken.includes(column)));
  const allPaths = kind.families.flatMap(({ paths }) => paths);
  const inPath = 'path' in keys ? [] : pathVehicles(kind.paths, allPaths, 'path' in time.keys);
  const all = [...own, ...inPath, oneVehicle(kind.records.length)];
  return organization ? all.map((vehicle) => within(organization, vehicle)) : all;
}

/** Of times that all hold, the one with the best name. Where the names tie, the earliest, if they lie close together. */
function chooseTime(attempts: Attempt[], offered: Time[], doubts: Doubts): Attempt | null {
  const { time } = attempts[0]!;
  const leadOf = (one: Attempt): number => median(one.time.timesMs.map((timeMs, n) => timeMs - time.timesMs[n]!));
  // The same time with a zone spares a guess at that.
  const isShifted = (leadMs: number): boolean => Math.abs(leadMs) <= 14 * HOUR_MS && leadMs % (HOUR_MS / 4) === 0;
  const zoned =
    time.isWall && attempts.find((one) => !one.time.isWall && isShifted(Math.trunc(leadOf(one) / 1000) * 1000));
  if (zoned) return zoned;

  const tied = attempts.filter((one) => time.score - one.time.score < TIE && one.time.isWall === time.isWall);
  if (tied.some((one) => Math.abs(leadOf(one)) > MAX_DELAY_MS)) {
    const tried = tied.map((one) => `${labelOf(one.time)}: it has times such as ${one.time.example}`);
    return doubts.ask('time', 'Several fields hold as the time, and they differ.', offered, tried);
  }
  const earliest = tied.toSorted((a, b) => leadOf(a) - leadOf(b))[0]!;
  if (tied.some((one) => leadOf(one) !== 0)) {
    doubts.guess(
      'time',
      'Several fields hold as the time. A fix is taken before it is received.',
      offered,
      earliest.time,
    );
  }
  return earliest;
}

/** The start of a file may show only one vehicle, or one trip of each. So the best are tried on much more of it. */
async function confirmVehicle(
  { best, rivals, vehicles, time }: Attempt,
  keysWith: (vehicle: Vehicle) => Keys,
  kind: Kind,
  doubts: Doubts,
): Promise<Vehicle | null> {
  if (rivals.length > 0) {
    const tried = [best[0]!, ...rivals].map((one) => `${describeVehicle(one)}: it gives ${one.count} in the sample`);
    return doubts.ask('vehicle', 'Several ids hold as the vehicle, and they differ.', vehicles, tried);
  }
  const files = kind.families.flatMap(({ sampled }) => sampled);
  const faults: string[] = [];
  let [coarsest, fewest]: [Vehicle | null, number] = [null, Infinity];
  for (const vehicle of best.slice(0, MAX_TRIED)) {
    const { fixes, ids } = await readEntry(entryOf({ dates: time.order, ...keysWith(vehicle) }), files);
    const trial = fixes.try(ids);
    const fault = faultOf(trial, vehicle.rank === RANK.vehicle);
    if (fault) faults.push(`${describeVehicle(vehicle)}: ${fault}`);
    else if (vehicle.score >= NAMED) return vehicle;
    else if (trial.vehicles < fewest) [coarsest, fewest] = [vehicle, trial.vehicles];
  }
  if (!coarsest) return doubts.ask('vehicle', 'What holds as the vehicle at first fails further on.', vehicles, faults);
  const trips = coarsest.rank === RANK.trip ? " It may be a trip's id, and then each trip counts as a vehicle." : '';
  const text = `No heading names the vehicle, but ${describeVehicle(coarsest)} gives tracks that can be driven.${trips}`;
  doubts.guess('vehicle', text, vehicles, coarsest);
  return coarsest;
}

function describeVehicle({ keys }: Vehicle): string {
  if (keys.path) return `the name in the path (${spell(keys.path)})`;
  return keys['values.vehicle'] ? 'one id for all' : `the field "${spell(keys['fields.vehicle']!)}"`;
}

const KEYS = { place: ['fields.lat', 'fields.lng'], time: ['fields.time'], vehicle: ['fields.vehicle'] };
type Part = keyof typeof KEYS;

/** The guesses about the parts of one kind's records. */
class Doubts {
  constructor(
    private readonly kind: Kind,
    private readonly guesses: Guesses,
  ) {}

  chosenOf<One extends Candidate>(part: Part, offered: One[]): One[] | null {
    return this.guesses.chosenOf(`${this.kind.id} ${part}`, offered);
  }

  guess(part: Part, doubt: string, offered: Candidate[], taken: Candidate): void {
    if (!this.chosenOf(part, offered)) this.note(part, doubt, offered, [], taken);
  }

  ask(part: Part, doubt: string, offered: Candidate[], tried: string[]): null {
    this.note(part, doubt, offered, tried);
    return null;
  }

  private note(part: Part, doubt: string, offered: Candidate[], tried: string[], taken?: Candidate): void {
    const likely = byScore(offered);
    const keys = (taken ?? likely[0])?.keys.axes ? ['axes'] : KEYS[part];
    const orPath = part === 'vehicle' ? " or --set 'path=<vehicle>.*'" : '';
    this.guesses.settle({
      ...{ id: `${this.kind.id} ${part}`, kind: this.kind.id, key: keys[0]!, doubt, tried },
      value: taken ? labelOf(taken) : null,
      choices: [...new Set([...likely, ...offered].map(labelOf))],
      flag: `--set ${keys.map((key) => `${key}=${key === 'axes' ? 'ORDER' : 'COLUMN'}`).join(' ')}${orPath}`,
    });
  }
}
