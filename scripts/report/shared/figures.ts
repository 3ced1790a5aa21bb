const WHOLE = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const HUNDREDTHS = new Intl.NumberFormat('en', { minimumFractionDigits: 2, maximumFractionDigits: 2 });

export const whole = (value: number): string => WHOLE.format(value);

/** With no unit. */
export const km = (metres: number | null): string => (metres === null ? '–' : HUNDREDTHS.format(metres / 1000));

/** With its unit, in metres where kilometres would show next to nothing. */
export const length = (metres: number): string => (metres < 1000 ? `${whole(metres)} m` : `${km(metres)} km`);

export const counted = (count: number, noun: string): string => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
