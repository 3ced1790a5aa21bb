import { parseDecimal } from '../../events/values';
import type { Column } from '../../records/headings';
import { isTelling, shapeOf, type Cells, type Layout, type Shape } from '../table';

/** A fleet's next position is most likely this near to its last, and a speed or a house number is not. */
const NEAR_DEGREES = 1;
const FINE = /[.,]\d{3}/;

/** A mapped cell of a row, where the heading has it. */
interface Value {
  place: number;
  text: string;
  shape: Shape;
  isDegrees: boolean;
  /** What the last row of the right width had in this column, or NaN. */
  usualDegrees: number;
}

/**
 * A row with too many or too few cells. A delimiter within a text, or a gap among aligned columns, moves every cell
 * after it. That is harmless after the last mapped column, and before it gives a speed for a latitude.
 */
export class OddRow {
  /** The mapped cells but for the ids, which may look like anything. */
  private readonly values = new Map<number, Value>();
  private readonly lastPlace: number;
  /** Whether each value has a form that a piece of another cell hardly has. A decimal comma leaves whole numbers. */
  private readonly isFirm: boolean;
  private readonly isNear: boolean;
  private readonly isFine: boolean;

  constructor(
    private readonly cells: Cells,
    private readonly layout: Layout,
    private readonly usual: readonly unknown[],
  ) {
    layout.columns.forEach((column, n) => {
      const place = layout.places[n]!;
      if (place < 0 || column.kind === 'id') return;
      const text = cells[place] ?? '';
      const shape = shapeOf(text);
      const isDegrees = holdsDegrees(column) && shape !== 'word';
      this.values.set(place, { place, text, shape, isDegrees, usualDegrees: degreesOf(usual[n]) });
    });
    const values = [...this.values.values()];
    const degrees = values.filter(({ isDegrees }) => isDegrees);
    this.lastPlace = Math.max(...layout.places);
    this.isFirm = values.every(({ shape, text }) => isTelling(shape) || shape === 'empty' || /^[0NSEW]$/i.test(text));
    this.isNear = degrees.every(({ text, usualDegrees }) => isNear(text, usualDegrees));
    this.isFine = degrees.every(({ text }) => FINE.test(text));
  }

  get isPadded(): boolean {
    return this.cells.slice(this.layout.width).every((cell) => cell === '');
  }

  /** Whether the cells that are too many can only have come from a column after the mapped ones. */
  hasHarmlessExtras(): boolean {
    if (!this.isFirm && [...this.values.values()].some(({ shape }) => shape === 'word')) return false;
    if (!this.values.has(this.lastPlace) && !this.hasWholeLastId()) return false;
    return !this.shifts().some((by) => this.mayHaveMoved(by) || this.hasSecondRecord(by));
  }

  /** For a row whose extra cells are empty, as writers pad them: whether an empty last column only makes it seem so. */
  seemsShifted(): boolean {
    return this.shifts().some((by) => this.cells[this.lastPlace + by] !== '' && this.mayHaveMoved(by));
  }

  /** Whether its values look right where they are, and no finer number stands just after them. */
  seemsInPlace(): boolean {
    const after = this.cells[Math.max(...this.values.keys()) + 1] ?? '';
    return this.isFirm && (this.isFine || shapeOf(after) !== 'decimal' || !FINE.test(after));
  }

  /** Whether the cells that it lacks can only be those after the mapped ones. */
  lacksOnlyItsEnd(isSpaced: boolean): boolean {
    const values = [...this.values.values()];
    // An id can be told only by the value before it, and among spaces not even so: it may be the gap itself.
    const isAnchored = this.values.has(this.lastPlace) || (!isSpaced && this.values.has(this.lastPlace - 1));
    if (!isAnchored || values.some(({ shape }) => shape === 'empty')) return false;
    const hasMoved = ({ place, usualDegrees }: Value): boolean =>
      this.cells.some((cell, n) => n < place && FINE.test(cell) && isNear(cell, usualDegrees));
    return this.isFirm && (this.isNear || (this.isFine && !values.some(hasMoved)));
  }

  /** An id in the last mapped column may itself have been cut in two, as "Smith, John" or "Van 1, north" would be. */
  private hasWholeLastId(): boolean {
    const { lastPlace, layout } = this;
    const id = this.cells[lastPlace]!;
    if (lastPlace === layout.width - 1) return false;
    return id === this.usual[layout.places.indexOf(lastPlace)] || (/\d/.test(id) && !id.includes(' '));
  }

  private shifts(): number[] {
    return Array.from({ length: this.cells.length - this.layout.width }, (_, n) => n + 1);
  }

  /** Goes back from the last mapped column to one that may hold a delimiter, and tries each value further right. */
  private mayHaveMoved(by: number): boolean {
    for (let place = this.lastPlace; place >= 0; place--) {
      const value = this.values.get(place);
      if (value && !this.couldBe(value, this.cells[place + by]!)) return false;
      if (!this.isFirm || (place > 0 && !this.values.has(place - 1))) return true;
    }
    return false;
  }

  private couldBe({ shape, isDegrees, usualDegrees }: Value, rival: string): boolean {
    const rivalShape = shapeOf(rival);
    if (isDegrees && this.isFirm) {
      if (this.isNear) return rivalShape === 'decimal' && isNear(rival, usualDegrees);
      if (this.isFine) return (rivalShape === 'decimal' && FINE.test(rival)) || isNear(rival, usualDegrees);
    }
    return this.isFirm && !isDegrees && shape !== 'empty' ? rivalShape === shape : rivalShape !== 'word';
  }

  /** Where a line end is lost, the next record goes on in the same row. */
  private hasSecondRecord(by: number): boolean {
    const told = [...this.values.values()].filter(({ shape }) => isTelling(shape));
    return told.length > 0 && told.every(({ place, shape }) => shapeOf(this.cells[place + by]!) === shape);
  }
}

/** A coordinate with a column for its hemisphere may come as text. */
function holdsDegrees({ kind, key }: Column): boolean {
  return kind === 'degrees' || key === 'fields.lat' || key === 'fields.lng';
}

function degreesOf(value: unknown): number {
  if (typeof value === 'string') return parseDecimal(value.replace(',', '.'));
  return typeof value === 'number' ? value : NaN;
}

function isNear(text: string, degrees: number): boolean {
  return Math.abs(degreesOf(text) - degrees) < NEAR_DEGREES;
}
