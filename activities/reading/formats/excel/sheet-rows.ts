import { MAX_RECORD_BYTES } from '../../limits';
import { cellOf, Fault, type Cell } from './cell';
import { damaged, MAX_COLUMNS, MIB, overLimit } from './limits';
import { MergedCells, placeOf } from './merged-cells';
import { RichText, walkPart, type Attributes, type Visitor } from './parse-part';
import type { Sheet, Workbook } from './workbook';

export interface SheetRow {
  /** As the sheet numbers it. */
  line: number;
  cells: Cell[];
}

/** The rows that are not empty, in runs. Each run but the last has at least `minRows`. */
export async function* rowsOf(workbook: Workbook, { part }: Sheet, minRows: number): AsyncGenerator<SheetRow[]> {
  const visitor = new RowVisitor(workbook, await MergedCells.of(workbook.archive, part));
  for await (const piece of walkPart(workbook.archive, part, visitor)) {
    void piece;
    if (visitor.rows.length >= minRows) yield visitor.rows.splice(0);
  }
  if (visitor.rows.length > 0) yield visitor.rows;
}

/** A row or a cell that gives no address follows the one before it. */
class RowVisitor implements Visitor {
  readonly rows: SheetRow[] = [];
  private readonly inline = new RichText();
  private inData = false;
  private line = 0;
  private cells: Cell[] = [];
  private rowLength = 0;
  private place = -1;
  private attributes: Attributes = {};
  private cell: Cell;

  constructor(
    private readonly workbook: Workbook,
    private readonly merged: MergedCells,
  ) {}

  open(name: string, attributes: Attributes): void {
    if (!this.inData) this.inData = name === 'sheetData';
    else if (name === 'c') {
      this.place = attributes.r ? placeOf(attributes.r) : this.place + 1;
      if (this.place >= MAX_COLUMNS) throw damaged('a cell lies outside its sheet');
      this.attributes = attributes;
      this.cell = undefined;
    } else if (name === 'row') {
      this.line = /^[1-9]\d{0,8}$/.test(attributes.r ?? '') ? Number(attributes.r) : this.line + 1;
      this.cells = [];
      this.rowLength = 0;
      this.place = -1;
    } else this.inline.open(name);
  }

  close(name: string, text: string): void {
    if (!this.inData) return;
    this.rowLength += text.length;
    if (this.rowLength > MAX_RECORD_BYTES) throw overLimit('with a row of', MAX_RECORD_BYTES / MIB, 'MiB');
    if (name === 'v') {
      // An empty value is a formula's result only where that is said to be text.
      if (text !== '' || this.attributes.t === 'str') this.cell = cellOf(this.attributes, text.trim(), this.workbook);
    } else if (name === 'c') {
      if (this.cell !== undefined) this.cells[this.place] = this.cell;
    } else if (name === 'f') this.cell ??= new Fault(`=${text}`, true);
    else if (name === 'is') this.cell = this.inline.take() || undefined;
    else if (name === 'row') {
      if (this.cells.length === 0) return;
      this.merged.fill(this.line, this.cells);
      this.rows.push({ line: this.line, cells: this.cells });
    } else if (name === 'sheetData') this.inData = false;
    else this.inline.close(name, text);
  }
}
