import { inUnits, UNITS, type Units } from '../../cli/units';

const WHOLE = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const HUNDREDTHS = new Intl.NumberFormat('en', { minimumFractionDigits: 2, maximumFractionDigits: 2 });

export const whole = (value: number): string => WHOLE.format(value);

/** With no unit. */
export const distance = (metres: number | null, units: Units): string =>
  metres === null ? '–' : HUNDREDTHS.format(inUnits(metres, units));

/** With no unit. */
export const hours = (seconds: number): string => HUNDREDTHS.format(seconds / 3600);

export const withUnit = (metres: number | null, units: Units): string => `${distance(metres, units)} ${units}`;

/** With its unit, in metres or feet where the large unit would show next to nothing. */
export function length(metres: number, units: Units): string {
  const { small, smallMetres } = UNITS[units];
  return metres / smallMetres < 1000 ? `${whole(metres / smallMetres)} ${small}` : withUnit(metres, units);
}

/** The last digit shown. Vehicles' distances are stored in whole steps of it. */
export const stepM = (units: Units): number => UNITS[units].metres / 100;

export const counted = (count: number, noun: string): string => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
