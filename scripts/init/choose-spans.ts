import { byScore, labelOf, spell, type Candidate, type Keys } from './candidates/candidate';
import { NAMED, PERIOD, scoreOf } from './candidates/clues';
import type { Time } from './candidates/times';
import { columnVehicles, RANK } from './candidates/vehicles';
import { median, wordsOf, type Column } from './columns';
import type { Guesses } from './guesses';
import type { Kind } from './sort-files';

export const BREAK_WORDS = /break|pause|pausa|descanso|перерыв|lunch|meal|layover| rests? /u;
const PERIOD_WORDS = /period|shift|roster|dut(?:y|ies)|dienstplan|schicht|turno|смен/u;
const NAME_WORDS = /^ (?:(?:shift|period|duty) )?(?:name|kind|type) $|^ shift $/;

/** Reads records with a start and a finish as breaks or periods, or says why they are neither. */
export function chooseSpans(
  kind: Kind,
  all: Column[],
  candidates: Time[],
  guesses: Guesses,
): { keys: Keys; times: Time[] } | string {
  const times = findSpan(candidates, all);
  if (!times) return 'no fields look like a latitude and a longitude in degrees, or a start and a finish';
  const [start, finish] = times;
  const free = all.filter((column) => !times.some(({ columns }) => columns.includes(column)));
  const vehicles = byScore(columnVehicles(free).filter(({ rank }) => rank >= RANK.id));
  const names = wordsOf(`${kind.families[0]!.glob} ${all.map(({ name }) => name).join(' ')}`);
  // A list of trips has the same fields as one of breaks, and would take away all the driving.
  const doubt = 'Its rows have a start and a finish, and nothing says whether they are breaks or periods.';
  const choices = ['breaks', 'periods', 'nothing'];
  const holds =
    (BREAK_WORDS.test(names) ? 'breaks' : PERIOD_WORDS.test(names) ? 'periods' : null) ??
    guesses.settle({ id: `${kind.id} holds`, kind: kind.id, key: 'holds', doubt, value: 'nothing', choices });
  if (holds !== 'breaks' && holds !== 'periods') return 'its rows are not known to be breaks or periods';

  const [key, what] = holds === 'breaks' ? ['fields.vehicle', 'the vehicle'] : ['fields.id', "the period's id"];
  const owner = holds === 'periods' ? vehicles.find(({ rank }) => rank === RANK.vehicle)?.keys : undefined;
  // Rows that share an id are one period, and a roster's shifts would be lost.
  const ids = owner ? free.filter(({ name, values }) => name !== owner['fields.vehicle'] && isDistinct(values)) : free;
  if (ids.length === 0 && owner) return 'it is a roster, but no field gives each shift an id of its own';
  const offered = holds === 'breaks' ? columnVehicles(free) : periodIds(ids);
  const id = `${kind.id} ${key}`;
  const set = guesses.chosenOf(id, offered);
  const [first, second] = set ?? (holds === 'breaks' ? vehicles : byScore(offered));
  if (!set && (!first || first.score < NAMED || (second && first.score - second.score < 0.5))) {
    guesses.settle({
      ...{ id, kind: kind.id, key, choices: offered.map(labelOf), flag: `--set ${key}=COLUMN` },
      doubt: first ? `"${spell(first.keys[key]!)}" looks most like ${what}.` : `No field looks like ${what}.`,
      value: first ? labelOf(first) : null,
    });
  }
  if (!first) return `no field looks like ${what}`;
  const { 'fields.time': startNames, ...others } = start.keys;
  const span = { 'fields.start': startNames!, 'fields.finish': finish.keys['fields.time']! };
  const name = holds === 'periods' && free.find((one) => NAME_WORDS.test(one.words) && one.name !== first.keys[key]);
  return {
    keys: { holds, ...first.keys, ...owner, ...(name && { 'fields.name': name.name }), ...span, ...others },
    times,
  };
}

function isDistinct(values: unknown[]): boolean {
  return new Set(values).size >= 0.9 * values.length;
}

/** Two times of which the first comes before the second. Their names decide where they can, and else their order. */
function findSpan(candidates: Time[], all: Column[]): [Time, Time] | null {
  const last = ({ columns }: Time): Column => columns.at(-1)!;
  const times = byScore(candidates).sort((a, b) => all.indexOf(last(a)) - all.indexOf(last(b)));
  const named = (pattern: RegExp): Time | undefined => times.find((time) => pattern.test(last(time).words));
  const start = named(/start|begin|inicio|debut|начал| (?:from|von) /u);
  const finish = named(/finish|until|конец|оконч| (?:end|ends|ended|ende|stop|to|bis|fin) /u);
  if (start && finish && start !== finish) return [start, finish];
  const [first, second] = times;
  if (!first || !second) return null;
  return median(first.timesMs.map((timeMs, n) => second.timesMs[n]! - timeMs)) < 0 ? [second, first] : [first, second];
}

function periodIds(columns: Column[]): Candidate[] {
  return columns.map(({ name, words, values }) => ({
    keys: { 'fields.id': name },
    score: scoreOf(words, PERIOD) + new Set(values).size / values.length,
  }));
}
