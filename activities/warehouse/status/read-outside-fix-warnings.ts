import { mergeSpans, type Span } from '../../time';
import { chunks } from '../chunks';
import { inOrganization } from '../queries';
import { byOrganization } from '../rows';
import { readZone } from '../settings';
import { spanOf, sqlRange } from '../sql-time';
import { schemaHas, type Session } from '../warehouse';
import type { Scope } from './scope';
import { counted, MAX_EXAMPLES, toSecond, type Warning } from './warning';

/** Where periods were never sent, every fix lies outside them, and counting on would read the whole table. */
const MAX_ROWS_COUNTED = 200_000;

interface Found {
  /** More than `fixes` where several files hold the same fix. */
  stored: number;
  fixes: number;
  earliest: string;
  latest: string;
}

/** Fixes that fall in no period. Only the gaps between periods are read, each as ranges of the table's key. */
export async function readOutsideFixWarnings(session: Session, scope: Scope): Promise<Warning[]> {
  const groups: Array<Found & { organizationId: string }> = [];
  let rowsLeft = MAX_ROWS_COUNTED;
  for (const [organizationId, keys] of await readVehicleKeys(session, scope)) {
    const gaps: Span[][] = [];
    for (const span of scope.times) gaps.push(await readGaps(session, organizationId, span));
    for (const gap of gaps.flat().reverse()) {
      if (!(await mayHoldFixes(session, gap))) continue;
      const found = await countFixes(session, keys, gap, rowsLeft);
      if (found) groups.push({ ...found, organizationId });
      rowsLeft -= found?.stored ?? 0;
    }
  }
  const count = groups.reduce((sum, { fixes }) => sum + fixes, 0);
  if (count === 0) return [];
  const message =
    `${rowsLeft === 0 ? 'At least ' : ''}${counted(count, 'fix falls', 'fixes fall')} in no operating period. ` +
    'What is driven outside periods does not count. If it should, a period is missing or has the wrong times.';
  const zone = await readZone(session);
  const examples = groups
    .sort((a, b) => b.fixes - a.fixes)
    .slice(0, MAX_EXAMPLES)
    .map(({ organizationId, fixes, earliest, latest }) => {
      const when = earliest === latest ? 'at' : `from ${toSecond(earliest, zone)} to`;
      return `${counted(fixes, 'fix', 'fixes')} of ${organizationId} ${when} ${toSecond(latest, zone)} ${zone}`;
    });
  return [{ code: 'fixes_in_no_period', count, message, examples }];
}

async function readVehicleKeys({ db }: Session, scope: Scope): Promise<Map<string, number[]>> {
  const rows = await db('fm_vehicles')
    .where(inOrganization('organization_id', scope.organizationId))
    .orderBy(['organization_id', 'id'])
    .select('id', 'organization_id');
  return byOrganization(rows, (row) => row.id);
}

/** The times within `span` that no period of the organization covers, both ends included. */
async function readGaps({ db }: Session, organizationId: string, span: Span): Promise<Span[]> {
  const [start, finish] = sqlRange(span);
  const rows = await db('operating_periods')
    .where({ organization_id: organizationId, deleted_at: null })
    .where('finish', '>=', start)
    .where('start', '<=', finish)
    .select('start', 'finish');
  const gaps: Span[] = [];
  let startMs = span.startMs;
  for (const period of mergeSpans(rows.map(spanOf), 0)) {
    gaps.push({ startMs, finishMs: period.startMs - 1 });
    startMs = period.finishMs + 1;
  }
  return [...gaps, { startMs, finishMs: span.finishMs }].filter((gap) => gap.startMs <= gap.finishMs);
}

/** One look at the batches spares a large fleet a search for each vehicle. A batch of format 1 has no times. */
async function mayHoldFixes(session: Session, gap: Span): Promise<boolean> {
  if (!schemaHas(session, 'batchTimes')) return true;
  const [start, finish] = sqlRange(gap);
  const batches = session
    .db('fm_batches')
    .whereRaw('(finish is null or (finish >= ? and start <= ?))', [start, finish]);
  return (await batches.limit(1).pluck('id')).length > 0;
}

async function countFixes({ db }: Session, keys: number[], gap: Span, maxRows: number): Promise<Found | undefined> {
  let total: Found | undefined;
  for (const chunk of chunks(keys)) {
    const limit = maxRows - (total?.stored ?? 0);
    if (limit === 0) break;
    const rows = db('fm_fixes')
      .whereRaw(`vehicle_key in (${chunk.join()})`)
      .whereBetween('gps_time', sqlRange(gap))
      .limit(limit)
      .select('vehicle_key', 'gps_time');
    const fixes = db.from(rows.as('r')).groupBy('vehicle_key', 'gps_time').count({ copies: '*' }).select('gps_time');
    const found = await db
      .from(fixes.as('f'))
      .sum({ stored: 'copies' })
      .count({ fixes: '*' })
      .min({ earliest: 'gps_time' })
      .max({ latest: 'gps_time' })
      .first<Found>();
    if (found.fixes > 0) total = total ? join(total, found) : found;
  }
  return total;
}

function join(a: Found, b: Found): Found {
  return {
    stored: a.stored + b.stored,
    fixes: a.fixes + b.fixes,
    earliest: a.earliest < b.earliest ? a.earliest : b.earliest,
    latest: a.latest > b.latest ? a.latest : b.latest,
  };
}
