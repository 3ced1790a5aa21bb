// Forms that are known and not read. Taken for text, they would give only senseless rejects, or wrong positions.
import { UnreadableFileError } from '../../errors';
import type { FileEntry } from '../../mapping';
import type { Format } from './format';
import { excerptOf } from './text/split-text';
import { outlineOf } from './xml';

const TO_GPX = 'convert it to GPX or CSV, as GPSBabel does';
const TO_TABLE = 'open it in a spreadsheet, and save it as .xlsx or CSV';
const PASS_OVER = 'move it out of the lake, or give it an entry with "holds": "nothing"';

interface UnreadForm {
  name: string;
  advice: string;
}

/** How each begins, with its bytes read as Latin-1. */
const SIGNATURES: [start: RegExp, name: string, advice: string][] = [
  [/^%PDF-/, 'a PDF document', PASS_OVER],
  [/^(?:\x89PNG\r\n|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF[^]{4}WEBP)/, 'an image', PASS_OVER],
  [/^\0\0'\n\0{20}/, 'a shapefile', 'convert it to CSV or GeoJSON, as QGIS and ogr2ogr do'],
  [/^[^]{8}\.FIT/, 'a FIT recording', TO_GPX],
];

/** A sentence that is not in quotes, as one in a table's cell or in JSON would be. A logger may put its time before it. */
const NMEA_LINE = /^[^"{]{0,60}?[$!](?:[A-Z]{2}(?:RMC|GGA|GLL|GNS|GS[AVT]|VTG|ZDA|HDT|TXT|VD[MO])|P[A-Z]{3}\w{0,4}),/;
/** A row that has its position in cells of its own, before a raw sentence. */
const OWN_DEGREES = /^[^$!]*\d\.\d{4,}[,;\t| ]+-?\d+\.\d{4}/;
const NMEA_LINES = 30;

const SPREADSHEET_NAME = /\.xlsx?(?:\.gz|\.zst)?$/i;
const DEGREES_IN_CELL = /<td\b[^]{0,200}?>\s*-?\d{1,3}[.,]\d{4,}/i;

const SHOWN_BYTES = 32;
const BINARY_HEAD_BYTES = 1024;
/** Text may be padded with one control character, or parted by a few, as Hive's is. */
const MIN_CONTROL_KINDS = 6;

export function unreadBinary(head: Buffer): UnreadForm | null {
  const text = head.toString('latin1', 0, 32);
  const [, name, advice] = SIGNATURES.find(([start]) => start.test(text)) ?? [];
  return name && advice ? { name, advice } : null;
}

/** `start` is the start of a file that does not begin as JSON, read as Latin-1. */
export function unreadText(start: string, path: string): UnreadForm | null {
  const root = outlineOf(start)?.root;
  if (root === 'kml') return { name: 'KML', advice: TO_GPX };
  if (root === 'Workbook') return { name: 'a workbook in the XML of Excel 2003', advice: TO_TABLE };
  if (root === 'svg') return { name: 'an image', advice: PASS_OVER };
  if (isHtmlTable(start, path)) return { name: 'a table in HTML', advice: TO_TABLE };
  if (isNmea(start)) return { name: 'a log of NMEA sentences', advice: TO_GPX };
  return isBinary(start) ? { name: 'binary data in no known format', advice: PASS_OVER } : null;
}

/**
 * A file with positions in it fails the run, which would else lack them. Any other is one reject, unless the mapping
 * says that it holds records.
 */
export function unread({ name, advice }: UnreadForm, entry: FileEntry | null): Format {
  const words = `is ${name}, which is not read: ${advice}`;
  const refusal = (): Promise<never> => Promise.reject(new UnreadableFileError(`it ${words}`));
  return {
    name: 'another form',
    async *read({ content }, reading) {
      if (advice !== PASS_OVER || (entry && entry.holds !== 'events')) await refusal();
      const start = (await content.peek(SHOWN_BYTES)).toString('latin1');
      reading.reject(1, { code: 'unread_form', reason: `the file ${words}` }, excerptOf(start));
      yield reading.take();
    },
    sample: refusal,
  };
}

/** An error page may be laid out as a table too, but has neither coordinates nor a spreadsheet's name. */
function isHtmlTable(start: string, path: string): boolean {
  if (!/^(?:\xef\xbb\xbf)?\s*(?:<|MIME-Version:)/.test(start) || !/<td\b/i.test(start)) return false;
  const isRealXml = /^(?:\xef\xbb\xbf)?\s*<\?xml/.test(start) && !/<html\b/i.test(start);
  return !isRealXml && (SPREADSHEET_NAME.test(path) || DEGREES_IN_CELL.test(start));
}

function isNmea(start: string): boolean {
  const lines = start
    .slice(0, 4096)
    .split(/[\r\n]+/, NMEA_LINES)
    .filter(Boolean);
  const sentences = lines.filter((line) => NMEA_LINE.test(line) && !OWN_DEGREES.test(line)).length;
  return sentences > 0 && sentences >= lines.length / 3;
}

/** JSON behind some garbage is left to give what it can. */
function isBinary(start: string): boolean {
  // eslint-disable-next-line no-control-regex
  const controls = start.slice(0, BINARY_HEAD_BYTES).match(/[\0-\x08\x0e-\x1f]/g) ?? [];
  const isDense = 20 * controls.length > Math.min(start.length, BINARY_HEAD_BYTES);
  return isDense && new Set(controls).size >= MIN_CONTROL_KINDS && !/\{\s*"[\w.$-]{1,64}"\s*:/.test(start);
}
