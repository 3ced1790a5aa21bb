import { deflateRawSync, gzipSync } from 'node:zlib';
import { Workbook } from 'exceljs';

/** A workbook as exceljs writes it, with a sheet for each list of rows. `adjust` may merge, hide or format. */
export async function workbookOf(
  sheets: Record<string, unknown[][]>,
  adjust: (book: Workbook) => void = () => {},
  useSharedStrings = true,
): Promise<Buffer> {
  const book = new Workbook();
  for (const [name, rows] of Object.entries(sheets)) book.addWorksheet(name).addRows(rows);
  adjust(book);
  return Buffer.from(await book.xlsx.writeBuffer({ useSharedStrings }));
}

/** The parts of a workbook of one sheet, for what no library writes. Style n has the n-th of `formats`, from 1. */
export function partsOf(rows: string, { strings = '', formats = [] as (string | number)[], properties = '' } = {}) {
  const relation = (id, type, target) =>
    `<Relationship Id="${id}" Type="http://purl.oclc.org/ooxml/officeDocument/relationships/${type}" Target="${target}"/>`;
  const codes = formats.map((code, n) =>
    typeof code === 'string' ? `<numFmt numFmtId="${164 + n}" formatCode='${code}'/>` : '',
  );
  const styles = formats.map((code, n) => `<xf numFmtId="${typeof code === 'string' ? 164 + n : code}"/>`);
  return {
    '_rels/.rels': `<Relationships>${relation('a', 'officeDocument', '/xl/book.xml')}</Relationships>`,
    'xl/book.xml': `<workbook xmlns:q="q"><workbookPr ${properties}/><sheets><sheet name="Van" q:id="a"/><sheet name="Chart" q:id="d"/></sheets></workbook>`,
    'xl/_rels/book.xml.rels': `<Relationships>${[
      relation('a', 'worksheet', 'Sheet.xml'),
      relation('b', 'sharedStrings', '/xl/strings.xml'),
      relation('c', 'styles', '../xl/looks.xml'),
      relation('d', 'chartsheet', 'chart.xml'),
    ].join('')}</Relationships>`,
    'xl/strings.xml': `<sst>${strings}</sst>`,
    'xl/looks.xml': `<styleSheet><numFmts>${codes.join('')}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf/>${styles.join('')}</cellXfs></styleSheet>`,
    'xl/sheet.xml': `<worksheet><sheetData>${rows}</sheetData></worksheet>`,
  };
}

/** A zip archive. `claimedBytes` gives a part another size in the directory than it has. */
export function zipOf(parts: Record<string, string | Buffer>, claimedBytes: Record<string, number> = {}): Buffer {
  const numbers = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const [locals, directory]: Buffer[][] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(parts)) {
    const [name, bytes] = [Buffer.from(path), Buffer.from(content)];
    const packed = deflateRawSync(bytes);
    const checksum = gzipSync(bytes).subarray(-8).readUInt32LE();
    const sizes = numbers(0, checksum, packed.length, claimedBytes[path] ?? bytes.length, name.length);
    const common = Buffer.concat([Buffer.of(20, 0, 0, 0, 8, 0), sizes]);
    locals.push(Buffer.concat([Buffer.from('PK\x03\x04'), common, name, packed]));
    directory.push(Buffer.concat([Buffer.from('PK\x01\x02\x14\0'), common, Buffer.alloc(10), numbers(offset), name]));
    offset += locals.at(-1)!.length;
  }
  const end = numbers(0x06054b50, 0, directory.length * 0x10001, Buffer.concat(directory).length, offset);
  return Buffer.concat([...locals, ...directory, end, Buffer.alloc(2)]);
}
