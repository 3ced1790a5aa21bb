// Finds the odometer among the columns that are left, and its unit by how much it gains for a metre of the track.
import { UsageError } from '../../activities/errors';
import { ODOMETER_UNITS, type OdometerUnit } from '../../activities/mapping';
import { entryOf, type Keys } from './candidates/candidate';
import { NAMED, ODOMETER, scoreOf } from './candidates/clues';
import { isLike, median, type Column } from './columns';
import type { Guesses } from './guesses';
import type { Kind } from './sort-files';
import { readEntry } from './trial';

const MAX_TRIED = 8;
/** A column whose name says nothing is given up sooner. */
const FIXES_READ_UNNAMED = 20_000;
/** An odometer gains this much for a metre of straight lines. Miles are 1.61 times kilometres, so no two units fit. */
const FITS = { least: 0.85, most: 1.35 };
/** With no name to speak for it, most of so many stretches must agree closely. */
const UNNAMED = { stretches: 4, spread: 1.15, share: 0.8 };
const UNIT_WORDS: Array<[OdometerUnit, RegExp]> = [
  ['km', / (?:km|kilomet\w+|км) /u],
  ['mi', / (?:mi|miles) /],
  ['ft', / (?:ft|feet) /],
  ['m', / (?:m|met(?:er|re)s) /],
];

/** The keys for an odometer, or none. `keys` are those that read the positions. */
export async function chooseOdometer(kind: Kind, columns: Column[], keys: Keys, guesses: Guesses): Promise<Keys> {
  const [setName, setUnit] = ['fields.odometer', 'odometer_unit'].map((key) => guesses.answers.keys.get(key));
  const taken = Object.values(keys).flat();
  const scoreFor = ({ name, words }: Column): number => (name === setName ? Infinity : scoreOf(words, ODOMETER));
  const candidates = columns
    .filter((one) =>
      setName ? one.name === setName : !taken.includes(one.name) && scoreFor(one) > 0 && isLike(one, /^\d/),
    )
    .sort((a, b) => scoreFor(b) - scoreFor(a))
    .slice(0, MAX_TRIED);
  const keysOf = ({ name }: Column, unit: string): Keys => ({ 'fields.odometer': name, odometer_unit: unit });
  const [first] = candidates;
  if (first && setUnit && scoreFor(first) >= NAMED) return keysOf(first, setUnit);

  const files = kind.families.flatMap(({ sampled }) => sampled);
  let unproven: { column: Column; hasDriven: boolean } | undefined;
  for (const column of candidates) {
    const isNamed = scoreFor(column) >= NAMED;
    const entry = entryOf({ holds: 'positions', ...keys, 'fields.odometer': column.name });
    const { fixes, ids, readings } = await readEntry(entry, files, isNamed ? undefined : FIXES_READ_UNNAMED);
    const stretches = fixes.stretches(ids, readings);
    const unit = unitOf(stretches, isNamed);
    const doubt = `No heading names an odometer, but "${column.name}" grows as the vehicles drive.`;
    if (unit && !isNamed && !settle(kind, guesses, 'fields.odometer', doubt, column.name, [column.name])) return {};
    if (unit) return keysOf(column, unit);
    // Many trackers have the field, and never fill it.
    const isFilled = column.name === setName || readings.some((reading) => reading > 0);
    if (isNamed && isFilled) unproven ??= { column, hasDriven: stretches.length > 0 };
  }
  if (!unproven) return {};

  const { column, hasDriven } = unproven;
  const named = hasDriven ? undefined : UNIT_WORDS.find(([, words]) => words.test(column.words))?.[0];
  const why = hasDriven
    ? 'it does not follow the tracks in any unit'
    : 'the sample has too little driving to show its unit';
  if (setName && !named)
    throw new UsageError(
      `"${setName}" is set as the odometer, but ${why}. Add --set odometer_unit=km, or m, mi or ft.`,
    );
  const doubt = `"${column.name}" may be an odometer, but ${why}.`;
  const unit = settle(
    kind,
    guesses,
    named ? 'odometer_unit' : 'fields.odometer',
    doubt,
    named ?? NONE,
    Object.keys(ODOMETER_UNITS),
  );
  return unit ? keysOf(column, unit) : {};
}

const NONE = 'none';

function settle(
  kind: Kind,
  guesses: Guesses,
  key: string,
  doubt: string,
  value: string,
  choices: string[],
): string | null {
  const answer = guesses.settle({
    id: `${kind.id} odometer`,
    kind: kind.id,
    key,
    doubt,
    value,
    choices: [...choices, NONE],
  });
  return answer === NONE ? null : answer;
}

/** Stretches in which it stuck or leapt are left out. */
function unitOf(stretches: Array<{ wayM: number; gain: number }>, isNamed: boolean): OdometerUnit | undefined {
  const usual = median(stretches.filter(({ gain }) => gain > 0).map(({ wayM, gain }) => gain / wayM));
  const spread = isNamed ? 2 : UNNAMED.spread;
  const agreeing = stretches.filter(({ wayM, gain }) => gain <= spread * usual * wayM && spread * gain >= usual * wayM);
  const sum = (some: typeof stretches, key: 'wayM' | 'gain'): number =>
    some.reduce((total, one) => total + one[key], 0);
  const share = sum(agreeing, 'wayM') / sum(stretches, 'wayM');
  if (isNamed ? !(share >= 0.5) : agreeing.length < UNNAMED.stretches || share < UNNAMED.share) return undefined;
  const gainPerM = sum(agreeing, 'gain') / sum(agreeing, 'wayM');
  const units = Object.entries(ODOMETER_UNITS) as Array<[OdometerUnit, number]>;
  return units.find(([, metres]) => gainPerM * metres >= FITS.least && gainPerM * metres <= FITS.most)?.[0];
}
