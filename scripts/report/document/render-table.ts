import { figureText, type TableLayout } from '../shared/columns';
import { html, type Markup } from './html';

/** A table that needs no script. It scrolls sideways on a narrow screen, by keyboard too. */
export function renderTable<Row>(layout: TableLayout<Row>, rows: Row[]): Markup {
  const headings = layout.figures.map(
    ({ heading, unit }) => html`<th scope="col">${heading} <small>${unit}</small></th>`,
  );
  const lines = rows.map(
    (row) =>
      html`<tr>
        <th scope="row">
          <bdi>${layout.name(row)}</bdi> ${layout.detail && html`<small>${layout.detail(row)}</small>`}
          ${layout.caution(row) && html`<small class="caution">${layout.caution(row)}</small>`}
        </th>
        ${layout.figures.map((figure) => html`<td>${figureText(figure, row)}${figure.mark?.(row) && html`<small class="caution">${figure.mark(row)}</small>`}</td>`)}
      </tr>`,
  );
  return html`<div class="scroll" tabindex="0" role="region" aria-label="${layout.caption}">
    <table class="figures">
      <thead>
        <tr>
          <th scope="col">${layout.heading}</th>
          ${headings}
        </tr>
      </thead>
      <tbody>
        ${lines}
      </tbody>
    </table>
  </div>`;
}

/** The script shows it once its table has more than a page. */
export function renderSearch(id: string, placeholder: string): Markup {
  return html`<label hidden>Search <input type="search" id="${id}" placeholder="${placeholder}" /></label>`;
}

/** Says what a section leaves out. */
export function renderOmissions(notes: string[]): Markup {
  return html`${notes.map((note) => html`<p class="omission">${note}</p>`)}`;
}
