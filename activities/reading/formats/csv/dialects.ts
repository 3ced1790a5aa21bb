import { COMMA, SPACE, TAB } from '../text/characters';

/** How the cells of a row are parted. */
export interface Dialect {
  delimiter: number;
  /** The spaces that stay within a cell: that between a date and its clock, or each one that stands alone. */
  keeps?: 'times' | 'single';
}

/** A comma comes last, since the others are seldom in a text by chance. */
export const MARKED: readonly Dialect[] = [TAB, 0x3b, 0x7c, COMMA].map((delimiter) => ({ delimiter }));

export const SPACED: Dialect = { delimiter: SPACE };

/** Only a heading can show that these are meant, by having fewer names than the rows have words. */
export const ALIGNED: readonly Dialect[] = [
  { delimiter: SPACE, keeps: 'times' },
  { delimiter: SPACE, keeps: 'single' },
];
