import { parseMapping, type Mapping } from '../../activities/mapping';
import { eventsOf, type FleetEvent, type RecordBatch } from '../../activities/reading';
import { formatDay, hourStartMs } from '../../activities/time';
import { plural } from '../cli/format';
import { formatTable, wrap } from '../cli/format-table';
import { firstBatchOf, type Draft, type Finding } from './draft-mapping';
import type { Guess } from './guesses';
import type { Survey } from './survey-lake';

const RECORDS_SHOWN = 3;

export function describeLayout(location: string, { partitions, byDay, strays, unreadable }: Survey): string {
  const [first, last] = [partitions[0]!, partitions.at(-1)!].map(({ hour, wholeDay }) =>
    wholeDay ? formatDay(hourStartMs(hour)) : hour,
  );
  const days = partitions.filter(({ wholeDay }) => wholeDay).length;
  const hours = partitions.filter(({ wholeDay }) => wholeDay !== 'only').length;
  const counts = [...(byDay ? [plural(days, 'day')] : []), ...(hours > 0 ? [plural(hours, 'hour')] : [])].join(' and ');
  const lines = [`${location} has files for ${counts}: ${first === last ? first : `${first} to ${last}`}.`];
  if (strays.count > 0) {
    lines.push(
      `No run will read ${plural(strays.count, 'file')} with no date in the path, such as ${strays.examples[0]}.`,
    );
  }
  lines.push(...unreadable.map(({ path, reason }) => `Cannot read ${path}: ${reason}.`));
  return lines.map((line) => wrap(line)).join('\n');
}

interface Description {
  text: string;
  /** Whether any file gave an event. */
  loads: boolean;
}

/** Each kind of file, with a few records as a run would read them. */
export async function describeFindings({ settings, findings, problems }: Draft): Promise<Description> {
  const mapping = parseMapping(settings);
  const blocks: string[] = [];
  const shown = new Set<string>();
  let loads = false;
  for (const finding of findings) {
    const id = finding.entries.join();
    if (id !== '' && shown.has(id)) continue;
    shown.add(id);
    const described = await describeFinding(finding, mapping);
    blocks.push(described.text);
    loads ||= described.loads;
  }
  return { text: [...blocks, ...problems.map((problem) => wrap(problem))].join('\n\n'), loads };
}

async function describeFinding({ kind, fields, entries }: Finding, mapping: Mapping): Promise<Description> {
  const { format, packings, families, under } = kind;
  const form = [format, ...packings].join(' in ');
  if (typeof fields === 'string') {
    return {
      text: wrap(`${families[0]!.paths[0]} (${form}) and files like it are left out: ${fields}.`),
      loads: false,
    };
  }
  const entry = mapping.files[entries[0] ?? -1];
  const holds = `${fields?.holds ?? 'positions'}${under === null ? '' : ` under "${under}"`}`;
  const matches = entries.map((n) => mapping.files[n]!.match).join(', ');
  const [glob, note] = entry ? [matches, ''] : [families[0]!.glob, ', read with no entry'];
  const lines = [wrap(`${glob}: ${form}, with ${holds}${note}.`)];
  const named = Object.entries(entry?.fields ?? {}).map(([field, names]) => `${field} is "${names.join('" + "')}"`);
  if (named.length > 0) lines.push(wrap(`${named.join(', ')}.`, '  '));

  const files = families.flatMap(({ sampled }) => sampled);
  const first = await firstBatchOf(files, mapping);
  if (first) lines.push('', wrap(`From ${first.path}:`, '  '), ...describeBatch(first.batch));
  return { text: lines.join('\n'), loads: !!first && eventsOf(first.batch).length > 0 };
}

function describeBatch(batch: RecordBatch): string[] {
  const [events, { rejects }] = [eventsOf(batch), batch];
  const fixes = events.filter((event) => event.on === 'vehicle' && event.fix !== null);
  const time = (timeMs: number): string =>
    new Date(timeMs)
      .toISOString()
      .replace('T', ' ')
      .replace(/(\.000)?Z$/, '');
  const rowOf = (event: FleetEvent): string[] => {
    if (event.on === 'operating_period') {
      const what = event.finishMs === null ? 'deleted' : `until ${time(event.finishMs)}`;
      return [event.id, time(event.startMs ?? event.atMs), what];
    }
    const { id, atMs, fix, kind } = event;
    return [id, time(fix?.atMs ?? atMs), fix ? `${fix.lat.toFixed(5)}, ${fix.lng.toFixed(5)}` : kind.replace('_', ' ')];
  };
  const rows = (fixes.length > 0 ? fixes : events).slice(0, RECORDS_SHOWN + (batch.secondEvents ? 1 : 0));
  const headings = [rows[0]?.on === 'vehicle' ? 'vehicle' : 'period', 'time (UTC)', fixes[0] ? 'lat, lng' : 'what'];
  const lines = rows.length > 0 ? formatTable(headings, rows.map(rowOf)).split('\n') : [];
  const indented = lines.map((line) => `  ${line}`);
  if (!rejects[0]) return indented;
  const { line, reason } = rejects[0];
  const share = `${rejects.length} of its first ${batch.records} records`;
  return [...indented, wrap(`${share} would be rejected, as at line ${line}: ${reason}.`, '  ')];
}

/** The key to set, as the file that is written has it. */
export function keyOf({ key, kind }: Guess, { findings }: Draft): string {
  if (kind === undefined) return key;
  return `files[${findings.find((finding) => finding.kind.id === kind)?.entries[0] ?? ''}].${key}`;
}

/** The doubt, after the file that it is about. */
export function doubtOf({ doubt, kind }: Guess, { findings }: Draft): string {
  const path = findings.find((finding) => finding.kind.id === kind)?.kind.families[0]!.paths[0];
  return path === undefined ? doubt : `${path}: ${doubt}`;
}
