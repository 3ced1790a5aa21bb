import { FIGURES, type Figure, type ValueOf } from './figures';

const WAYS = { none: [], total: ['total'], average: ['average', 'total'], share: ['share'] } as const;

type Way = 'total' | 'average' | 'share';
type PeriodKey<By extends Way, Key extends string> = By extends 'share' ? Key : `${By}${Capitalize<Key>}`;
type AddedUp<By extends Way> = {
  [One in Figure as PeriodKey<By & (typeof WAYS)[One['addsUp']][number], One['key']>]:
    ValueOf<One> | (By extends 'total' ? never : null);
};

/** For a vehicle. They are null where there is none. */
export type PeriodAverages = AddedUp<'average'>;
export type PeriodShares = AddedUp<'share'>;
export type PeriodFigures = AddedUp<'total'> & PeriodAverages & PeriodShares;

/** Each way in which a figure adds up to its period, under the name that it has there. */
export const PERIOD_FIGURES = FIGURES.flatMap((figure) =>
  WAYS[figure.addsUp].map((way) => ({ key: periodKey(way, figure), way, figure })),
);

export function periodKey(way: Way, { key }: Figure): keyof PeriodFigures {
  return (way === 'share' ? key : way + key[0]!.toUpperCase() + key.slice(1)) as keyof PeriodFigures;
}

/** Null if any part is. */
export function totalOf(parts: Array<number | null>): number | null {
  return parts.reduce((sum, part) => (sum === null || part === null ? null : sum + part), 0);
}
