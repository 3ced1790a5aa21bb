import { posix } from 'node:path';
import type { ByteReader } from '../../bytes/byte-reader';
import { Archive } from './archive';
import { damaged } from './limits';
import { numberFormatOf, type NumberFormat } from './number-format';
import { cellText, localName, readPart, RichText } from './parse-part';

export interface Sheet {
  name: string;
  part: string;
}

/** All that is needed to understand the cells of the sheets. */
export interface Workbook {
  archive: Archive;
  /** Those with cells, hidden or not, in the order of their tabs. */
  sheets: Sheet[];
  strings: string[];
  /** By a cell's style. */
  formats: NumberFormat[];
  /** Whether days count from 1904, as on old Macs. */
  is1904: boolean;
}

interface Relation {
  id: string | undefined;
  /** The last word of its address, which is the same in strict files. */
  type: string;
  part: string;
}

export async function openWorkbook(content: ByteReader): Promise<Workbook> {
  const archive = await Archive.open(content);
  const partOf = (relations: Relation[], type: string): string | undefined =>
    relations.find((relation) => relation.type === type)?.part;
  const main = partOf(await readRelations(archive, ''), 'officeDocument') ?? 'xl/workbook.xml';
  archive.checkWorkbook(main);
  const relations = await readRelations(archive, main);
  const byId = new Map(relations.map((relation) => [relation.id, relation]));
  const sheets = new Map<string, Sheet>();
  let is1904 = false;
  await readPart(archive, main, {
    open(name, attributes) {
      if (name === 'workbookPr') is1904 ||= /^(?:1|true)$/.test(attributes.date1904 ?? '');
      if (name !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => localName(key) === 'id')?.[1];
      const relation = byId.get(id);
      // Excel lists a module of old macros as a sheet with an empty id.
      if (id !== '' && (!relation || sheets.has(relation.part)))
        throw damaged(`it lacks the sheet "${attributes.name}"`);
      if (relation?.type !== 'worksheet') return;
      sheets.set(relation.part, { name: cellText(attributes.name ?? ''), part: relation.part });
    },
  });
  const strings = await readStrings(archive, partOf(relations, 'sharedStrings') ?? 'xl/sharedstrings.xml');
  const styles = partOf(relations, 'styles');
  // Without them, dates and padded ids would be plain numbers.
  if (styles !== undefined && archive.bytesOf(styles) === undefined) throw damaged(`it lacks ${styles}`);
  const formats = await readFormats(archive, styles ?? 'xl/styles.xml');
  return { archive, sheets: [...sheets.values()], strings, formats, is1904 };
}

/** The parts to which a part refers. Whatever lies outside the file is left out. */
async function readRelations(archive: Archive, part: string): Promise<Relation[]> {
  const { dir, base } = posix.parse(part);
  const relations: Relation[] = [];
  await readPart(archive, posix.join(dir, '_rels', `${base}.rels`), {
    open(name, { Id: id, Type: type = '', Target: target = '', TargetMode: mode }) {
      if (name !== 'Relationship' || mode === 'External') return;
      const path = posix.resolve('/', dir, target.replaceAll('\\', '/'));
      relations.push({ id, type: posix.basename(type), part: path.slice(1).toLowerCase() });
    },
  });
  return relations;
}

async function readStrings(archive: Archive, part: string): Promise<string[]> {
  const strings: string[] = [];
  const runs = new RichText();
  await readPart(archive, part, {
    open: (name) => runs.open(name),
    close: (name, text) => (name === 'si' ? void strings.push(runs.take()) : runs.close(name, text)),
  });
  return strings;
}

async function readFormats(archive: Archive, part: string): Promise<NumberFormat[]> {
  const custom = new Map<number, NumberFormat>();
  const ids: number[] = [];
  // Named styles and conditional formats have elements of the same names.
  let list: string | null = null;
  await readPart(archive, part, {
    open(name, { numFmtId = '0', formatCode = '' }) {
      if (name === 'numFmts' || name === 'cellXfs') list = name;
      else if (list === 'numFmts' && name === 'numFmt') custom.set(Number(numFmtId), numberFormatOf(formatCode));
      else if (list === 'cellXfs' && name === 'xf') ids.push(Number(numFmtId));
    },
    close(name) {
      if (name === list) list = null;
    },
  });
  return ids.map((id) => custom.get(id) ?? numberFormatOf(id));
}
