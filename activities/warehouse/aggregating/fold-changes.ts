import { METHOD_VERSION } from '../../distance';
import type { Span } from '../../time';
import { CAUSES, chiefCause, type Cause } from '../causes';
import { chunks } from '../chunks';
import { spanOf } from '../sql-time';
import { transact } from '../transact';
import type { Session } from '../warehouse';
import type { ChangeRow } from '../writing';
import { unmarkClosedPeriods } from './closed-periods';
import { contestedAfterWithdrawal, takeContested } from './find-contested';
import { foldBorders } from './fold-borders';
import { foldBreaks, type BreakKey } from './fold-breaks';
import { foldCalendar } from './fold-calendar';
import { foldPeriods } from './fold-periods';
import { markBeaten } from './mark-beaten';
import { markOtherMethodVersions, markPeriods, periodsTouching, type ChangedSpan } from './stale-periods';

const CHANGES_PER_TRANSACTION = 5000;

interface OrganizationChanges {
  spans: ChangedSpan[];
  /** Those of `spans` that have lost fixes. */
  withdrawn: Span[];
  calendarSpans: Span[];
  periodIds: Set<string>;
  breaks: Map<string, BreakKey>;
}

/** Brings periods and breaks up to date with the stored events, and marks every period whose distances may differ. */
export async function foldChanges(warehouse: Session, signal?: AbortSignal): Promise<void> {
  for (let more = true; more;) {
    more = await transact(warehouse, { lock: 'fold', signal }, async (session) => {
      const rows = await session
        .db('fm_changes')
        // Spans together, so that each time is searched once, and a break's begin with its end, so that it is derived once.
        .orderByRaw('kind desc, vehicle_key, id')
        .limit(CHANGES_PER_TRANSACTION)
        .select<Array<ChangeRow & { id: number }>>();
      // After the changes were read, so that their batches are among these. The view trusts the marks once those are gone.
      const batches = await takeContested(session);
      for (const contested of batches.contested) await markBeaten(session, contested);
      if (batches.more) return true;
      // The weightiest first: only the first to derive a period again sees that it has changed.
      for (const cause of Object.keys(CAUSES) as Cause[]) {
        for (const [organizationId, changes] of byOrganization(
          rows.filter((row) => (row.cause ?? 'late_file') === cause),
        ))
          await foldOrganization(session, organizationId, changes, cause);
      }
      // By id, not by range: a load that is still open may commit a lower id later.
      for (const ids of chunks(rows.map((row) => row.id))) await session.db('fm_changes').whereIn('id', ids).delete();
      if (rows.length === CHANGES_PER_TRANSACTION) return true;
      await markOtherMethodVersions(session, METHOD_VERSION);
      await unmarkClosedPeriods(session);
      return false;
    });
  }
}

async function foldOrganization(
  session: Session,
  organizationId: string,
  { spans, withdrawn, calendarSpans, periodIds, breaks }: OrganizationChanges,
  cause: Cause,
): Promise<void> {
  for (const contested of await contestedAfterWithdrawal(session, organizationId, withdrawn))
    await markBeaten(session, contested);
  const ofCalendar = new Set(await foldCalendar(session, organizationId, spans.concat(calendarSpans)));
  const moved = await foldPeriods(session, organizationId, [...new Set([...periodIds, ...ofCalendar])]);
  const breakSpans = await foldBreaks(session, [...breaks.values()]);
  const touched = await periodsTouching(session, organizationId, spans.concat(breakSpans));
  await markPeriods(session, organizationId, touched.concat(moved.filter((id) => ofCalendar.has(id))), cause);
  await markPeriods(
    session,
    organizationId,
    moved.filter((id) => !ofCalendar.has(id)),
    chiefCause([cause, 'period']),
  );
  await foldBorders(session, organizationId, spans.concat(breakSpans), touched);
}

function byOrganization(rows: ChangeRow[]): Map<string, OrganizationChanges> {
  const organizations = new Map<string, OrganizationChanges>();
  for (const row of rows) {
    const changes: OrganizationChanges = organizations.get(row.organization_id) ?? {
      spans: [],
      withdrawn: [],
      calendarSpans: [],
      periodIds: new Set(),
      breaks: new Map(),
    };
    organizations.set(row.organization_id, changes);
    if (row.kind === 'period') changes.periodIds.add(row.subject_id);
    else if (row.kind === 'break') {
      const { vehicle_key, subject_id: break_id } = row;
      changes.breaks.set(`${vehicle_key} ${break_id}`, { vehicle_key, break_id });
    } else {
      const span = {
        ...spanOf(row),
        ...(row.vehicle_keys && { vehicleKeys: JSON.parse(row.vehicle_keys) as number[] }),
      };
      (row.kind === 'calendar' ? changes.calendarSpans : changes.spans).push(span);
      if (row.kind === 'withdrawn') changes.withdrawn.push(span);
    }
  }
  return organizations;
}
