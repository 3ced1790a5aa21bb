import { parseMapping, type Mapping } from '../../activities/mapping';
import { eventsOf, type FleetEvent, type RecordBatch } from '../../activities/reading';
import { formatDay, hourStartMs } from '../../activities/time';
import { plural } from '../cli/format';
import { formatTable, wrap } from '../cli/format-table';
import { firstBatchOf, type Draft, type Finding } from './draft-mapping';
import type { Guess } from './guesses';
import type { Survey } from './survey-lake';

const RECORDS_SHOWN = 3;
const MAX_PROBLEMS_SHOWN = 5;
const MAX_TRIED_SHOWN = 8;

export function describeLayout(location: string, { partitions, papers, unreadable }: Survey): string {
  const dated = partitions.filter(({ undated }) => !undated);
  const [first, last] = [dated[0], dated.at(-1)].map((one) =>
    one?.wholeDay ? formatDay(hourStartMs(one.hour)) : one?.hour,
  );
  const days = dated.filter(({ wholeDay }) => wholeDay).length;
  const hours = dated.filter(({ wholeDay }) => wholeDay !== 'only').length;
  const counts = [...(days > 0 ? [plural(days, 'day')] : []), ...(hours > 0 ? [plural(hours, 'hour')] : [])];
  const lines = [
    first
      ? `${location} has files for ${counts.join(' and ')}: ${first === last ? first : `${first} to ${last}`}.`
      : `${location} has no dates in its paths, so every run looks at all of it.`,
  ];
  if (papers[0]) lines.push(`Documents and scripts are left out, such as ${papers[0].paths[0]}.`);
  lines.push(...unreadable.map(({ path, reason }) => `Cannot read ${path}: ${reason}.`));
  return lines.map((line) => wrap(line)).join('\n');
}

interface Description {
  text: string;
  /** Whether any file gave an event. */
  loads: boolean;
}

/** Each kind of file, with a few records as a run would read them. */
export async function describeFindings({ settings, findings, problems, guesses }: Draft): Promise<Description> {
  const mapping = parseMapping(settings);
  const blocks: string[] = [];
  const shown = new Set<string>();
  let loads = false;
  for (const finding of findings) {
    const id = finding.entries.join();
    const isOpen = guesses.some(({ kind, value }) => kind === finding.kind.id && value === null);
    if (isOpen || (id !== '' && shown.has(id))) continue;
    shown.add(id);
    const described = await describeFinding(finding, mapping);
    blocks.push(described.text);
    loads ||= described.loads;
  }
  return {
    text: [...blocks, ...problems.slice(0, MAX_PROBLEMS_SHOWN).map((problem) => wrap(problem))].join('\n\n'),
    loads,
  };
}

async function describeFinding({ kind, reading, entries }: Finding, mapping: Mapping): Promise<Description> {
  const { format, packings, families, under } = kind;
  const form = [format, ...packings].join(' in ');
  if (typeof reading === 'string') {
    return {
      text: wrap(`${families[0]!.paths[0]} (${form}) and files like it are left out: ${reading}.`),
      loads: false,
    };
  }
  const entry = mapping.files[entries[0] ?? -1];
  const holds = `${reading.holds}${under === null ? '' : ` under "${under}"`}`;
  const matches = entries.map((n) => mapping.files[n]!.match).join(', ');
  const [glob, note] = entry ? [matches, ''] : [families[0]!.glob, ', read with no entry'];
  const lines = [wrap(`${glob}: ${form}, with ${holds}${note}.`)];
  const named = Object.entries(reading.keys)
    .filter(([key]) => key !== 'holds' && key !== 'under')
    .map(([key, names]) => `${key.replace(/^fields\./, '')} is "${[names].flat().join('" + "')}"`);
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

/** The doubt, after the file that it is about, and with what was tried. */
export function doubtOf({ doubt, kind, tried = [] }: Guess, { findings }: Draft, label = '', after = ''): string {
  const path = findings.find((finding) => finding.kind.id === kind)?.kind.families[0]!.paths[0];
  const list = tried.slice(0, MAX_TRIED_SHOWN).map((line) => wrap(line, '  - '));
  return [wrap(`${path === undefined ? '' : `${path}: `}${doubt}${after}`, label), ...list].join('\n');
}
