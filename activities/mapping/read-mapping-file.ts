import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { codeOf, messageOf, UsageError } from '../errors';
import type { Mapping } from './mapping';
import { parseMapping } from './parse-mapping';

export const MAPPING_FILE = 'fleetmeter.json';

/** Reads and checks a fleetmeter.json. Every fault, a missing file too, is a UsageError that names the file. */
export function readMappingFile(path: string): Mapping {
  return parseMapping(parseJson(readText(path), path), path);
}

/** Windows PowerShell saves UTF-16, and an old Notepad its own code page. */
function readText(path: string): string {
  try {
    const bytes = readFileSync(path);
    const isWide = bytes[0] === 0xff || bytes[0] === 0xfe;
    return iconv.decode(bytes, isWide ? 'utf-16' : isUtf8(bytes) ? 'utf-8' : 'windows-1252');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') {
      throw new UsageError(`The mapping ${path} does not exist. Check its path, or write one with fleetmeter init.`);
    }
    const reason = codeOf(error) === 'EISDIR' ? 'it is a folder' : messageOf(error);
    throw new UsageError(`The mapping ${path} cannot be read: ${reason}.`);
  }
}

/** Comments and trailing commas are allowed, as editors allow them in settings. Blanking them keeps every position. */
function parseJson(text: string, path: string): unknown {
  const blank = (found: string): string => (found.startsWith('"') ? found : found.replace(/[^\n]/g, ' '));
  const json = text
    .replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?\*\//g, blank)
    .replace(/"(?:[^"\\\n]|\\.)*"|,(?=\s*[\]}])/g, blank);
  if (json.trim() === '') throw new UsageError(`${path} is empty. Remove it, or write one with fleetmeter init.`);
  try {
    return JSON.parse(json);
  } catch (error) {
    const [, reason = messageOf(error), position] =
      /^(.*?)(?: in JSON)? at position (\d+)/.exec(messageOf(error)) ?? [];
    const line = position === undefined ? '' : ` at line ${json.slice(0, Number(position)).split('\n').length}`;
    throw new UsageError(`${path} is not valid JSON${line}: ${reason.replace(/\s+/g, ' ')}.`);
  }
}
