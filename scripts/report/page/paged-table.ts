import { figureText, type TableLayout } from '../shared/columns';
import { whole } from '../shared/figures';
import { element } from './dom';

export const ROWS_PER_PAGE = 15;
/** Paper has no buttons to turn the page with, and no room for a whole large fleet. */
const ROWS_ON_PAPER = 400;

export interface TableContent<Row> {
  layout: TableLayout<Row>;
  rows: Row[];
  sorting: Sorting;
  /** What the first column sorts by, if not by name. */
  order?: (row: Row) => number;
  /** What a click on the row's name does, if anything. */
  actionOf(row: Row): (() => void) | undefined;
}

/** A table that can be sorted, and narrowed by `search`. Only one page of it is ever in the document. */
export class PagedTable<Row> {
  private content?: TableContent<Row>;
  private found: Row[] = [];
  /** What the search looks through, for each row. Telling thousands of dates at each key would be slow. */
  private texts?: string[];
  private first = 0;
  private readonly head = element('tr');
  private readonly body = element('tbody');
  private readonly region = element('div', { className: 'scroll', tabIndex: 0, role: 'region' });
  private readonly place = element('span', { role: 'status' });
  private readonly previous = element('button', { onclick: () => this.turn(-1) }, 'Previous');
  private readonly next = element('button', { onclick: () => this.turn(1) }, 'Next');
  private readonly pager = element('div', { className: 'pager' }, this.place, this.previous, this.next);

  constructor(
    holder: HTMLElement,
    private readonly search: HTMLInputElement,
  ) {
    this.region.append(element('table', { className: 'figures' }, element('thead', {}, this.head), this.body));
    holder.replaceChildren(this.region, this.pager);
    search.addEventListener('input', () => this.arrange());
    addEventListener('beforeprint', () => this.draw(0, ROWS_ON_PAPER));
    addEventListener('afterprint', () => this.draw());
  }

  show(content: TableContent<Row>): void {
    this.content = content;
    this.texts = undefined;
    if (content.rows.length > ROWS_PER_PAGE) this.search.parentElement!.hidden = false;
    const { caption, heading, figures } = content.layout;
    this.region.ariaLabel = caption;
    this.head.replaceChildren(
      ...[{ heading, unit: '' }, ...figures].map(({ heading, unit }, column) => {
        const label = [heading, ' ', element('small', {}, unit)];
        return element('th', { scope: 'col' }, element('button', { onclick: () => this.sortBy(column) }, ...label));
      }),
    );
    this.arrange();
  }

  private sortBy(column: number): void {
    const { sorting } = this.content!;
    this.content!.sorting = { column, descending: column === sorting.column ? !sorting.descending : column > 0 };
    this.arrange();
  }

  private turn(pages: number): void {
    const first = this.first + pages * ROWS_PER_PAGE;
    if (first < 0 || first >= this.found.length) return;
    this.first = first;
    this.draw();
  }

  private arrange(): void {
    if (!this.content) return;
    const { layout, rows, sorting, order } = this.content;
    const wanted = this.search.value.trim().toLowerCase();
    const textOf = (row: Row): string =>
      [layout.name(row), (layout.keywords ?? layout.detail)?.(row), layout.caution(row)].join('\n').toLowerCase();
    const found = wanted ? searchRows(rows, (this.texts ??= rows.map(textOf)), wanted) : rows;
    this.found = sortRows(found, layout, sorting, order);
    [...this.head.children].forEach((cell, column) => {
      cell.ariaSort = column !== sorting.column ? null : sorting.descending ? 'descending' : 'ascending';
    });
    this.first = 0;
    this.draw();
  }

  private draw(first = this.first, count = ROWS_PER_PAGE): void {
    if (!this.content) return;
    const page = this.found.slice(first, first + count);
    const end = first + page.length;
    this.body.replaceChildren(...page.map((row) => this.drawRow(row)));
    const all = this.content.rows.length;
    const found = whole(this.found.length);
    const range = `${whole(first + 1)}–${whole(end)}`;
    this.place.textContent =
      this.found.length === all
        ? `${range} of ${found}`
        : `The search finds ${found} of ${whole(all)}${page.length < this.found.length ? `; these are ${range}` : ''}.`;
    this.pager.hidden = page.length === all;
    this.previous.hidden = this.next.hidden = page.length === this.found.length;
    // A button that is truly disabled would drop the keyboard's focus on the last page.
    this.previous.ariaDisabled = String(first === 0);
    this.next.ariaDisabled = String(end === this.found.length);
  }

  private drawRow(row: Row): HTMLElement {
    const content = this.content!;
    const { layout } = content;
    const name = element('bdi', {}, layout.name(row));
    const onclick = content.actionOf(row);
    const heading = element('th', { scope: 'row' }, onclick ? element('button', { onclick }, name) : name);
    if (layout.detail) heading.append(element('small', {}, layout.detail(row)));
    if (layout.caution(row)) heading.append(element('small', { className: 'caution' }, layout.caution(row)));
    const cells = layout.figures.map((figure) => {
      const mark = figure.mark?.(row);
      return element('td', {}, figureText(figure, row), mark ? element('small', { className: 'caution' }, mark) : '');
    });
    return element('tr', {}, heading, ...cells);
  }
}

/** The rows in which a word begins with the phrase, so that "2 Sep" is not 12 Sep. If there is none, those with all its words. */
function searchRows<Row>(rows: Row[], texts: string[], phrase: string): Row[] {
  const matching = (matches: (text: string) => boolean): Row[] => rows.filter((_, at) => matches(texts[at]!));
  const start = new RegExp(`(^|[^\\p{L}\\p{N}])${phrase.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}`, 'u');
  const words = phrase.split(/\s+/);
  // One word may be any part of an id.
  const exact = words.length > 1 ? matching((text) => start.test(text)) : [];
  return exact.length > 0 ? exact : matching((text) => words.every((word) => text.includes(word)));
}

export interface Sorting {
  /** 0 is the column of names. */
  column: number;
  descending: boolean;
}

/** Puts `bus-2` before `bus-11`. */
export const byName = new Intl.Collator('en', { numeric: true }).compare;

/** A sorted copy. Rows with no figure come last in both directions. */
function sortRows<Row>(
  rows: Row[],
  layout: TableLayout<Row>,
  { column, descending }: Sorting,
  order?: (row: Row) => number,
): Row[] {
  const sign = descending ? -1 : 1;
  const valueOf = layout.figures[column - 1]?.value ?? order;
  if (!valueOf) return [...rows].sort((a, b) => sign * byName(layout.name(a), layout.name(b)));
  const rank = (row: Row): number => sign * (valueOf(row) ?? sign * Number.MAX_VALUE);
  return [...rows].sort((a, b) => rank(a) - rank(b));
}
