import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { visit } from 'jsonc-parser';
import type * as z from 'zod/mini';
import { codeOf, messageOf, UsageError } from '../errors';
import type { Mapping } from './mapping';
import { MAPPING } from './schema';

export function parseMapping(settings: unknown, origin: string): Mapping {
  const { data, error } = MAPPING.safeParse(settings);
  if (error) throw new UsageError(`${origin}: ${firstFaultOf(error.issues)}`);
  return data;
}

/** A misspelt key goes before the faults of the object that has it, since it may be their cause. */
function firstFaultOf(issues: z.core.$ZodIssue[]): string {
  const first = issues[0]!;
  const [issue = first] = issues
    .filter(({ code, path }) => code === 'unrecognized_keys' && path.every((step, n) => step === first.path[n]))
    .sort((a, b) => a.path.length - b.path.length);
  const at = issue.path
    .map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`))
    .join('')
    .slice(1);
  if (issue.code !== 'unrecognized_keys') return `${at || 'it'} ${issue.message}`;
  return `${JSON.stringify(issue.keys[0])} is not a key${at && ` of ${at}`}. ${issue.message}`;
}

export function readMappingFile(path: string): Mapping {
  return parseMapping(parseJson(readText(path), path), path);
}

/** Windows PowerShell saves UTF-16, and an old Notepad its own code page. */
function readText(path: string): string {
  try {
    const bytes = readFileSync(path);
    // iconv first loads all its code pages, which takes longer than checking the mapping.
    if (isUtf8(bytes)) return new TextDecoder().decode(bytes);
    return iconv.decode(bytes, bytes[0] === 0xff || bytes[0] === 0xfe ? 'utf-16' : 'windows-1252');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') {
      throw new UsageError(`The mapping ${path} does not exist. Check its path, or write one with fleetmeter init.`);
    }
    const reason = codeOf(error) === 'EISDIR' ? 'it is a folder' : messageOf(error);
    throw new UsageError(`The mapping ${path} cannot be read: ${reason}.`);
  }
}

function parseJson(text: string, path: string): unknown {
  const json = toStrictJson(text);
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

/**
 * Comments and trailing commas are allowed, as editors allow them in settings. Blanking them keeps every position.
 * The library's `stripComments` does not, and its `parse` refuses a list that holds only a comment and a comma.
 */
function toStrictJson(text: string): string {
  const units = text.split('');
  const separators: number[] = [];
  visit(
    text,
    {
      onSeparator: (_, at) => separators.push(at),
      onComment(at, length) {
        // One that is never closed stays, to be named as the fault.
        if (text[at + 1] === '*' && !text.includes('*/', at + 2)) return;
        for (let n = at; n < at + length; n++) if (units[n] !== '\n') units[n] = ' ';
      },
    },
    { allowTrailingComma: true },
  );
  const bare = units.join('');
  for (const at of separators) if (/^,\s*[\]}]/.test(bare.slice(at))) units[at] = ' ';
  return units.join('');
}
