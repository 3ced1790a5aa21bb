import { inOrganization } from '../queries';
import { readZone } from '../settings';
import { sqlRange } from '../sql-time';
import type { Row } from '../tables';
import { requireView } from '../views';
import type { Session } from '../warehouse';
import type { Scope } from './scope';
import { counted, MAX_EXAMPLES, toSecond, type Warning } from './warning';

/** By the `status` of the view `vehicle_breaks`. */
const FAULTS = {
  no_end:
    "no end. Such a break runs to the vehicle's next deregistration, or else to the end of the period, " +
    'so the distance may be too short.',
  no_begin: 'no begin. Such a break excludes nothing, so the distance may be too long.',
  reversed: 'an end that is not after the begin. Such a break excludes nothing, so the distance may be too long.',
};

/** Breaks with no end, no begin or reversed times, the newest as examples. One query where there are none. */
export async function readBreakWarnings(session: Session, scope: Scope): Promise<Warning[]> {
  const { db } = session;
  await requireView(session, 'vehicle_breaks');
  const faulty = db('vehicle_breaks')
    .where((either) => void either.whereNull('start').orWhereNull('finish').orWhereRaw('finish <= start'))
    .where(inOrganization('organization_id', scope.organizationId))
    .where((any) => {
      for (const span of scope.times) any.orWhereRaw('coalesce(start, finish) between ? and ?', sqlRange(span));
    });
  const counts = await faulty
    .clone()
    .groupBy('status')
    .count({ count: '*' })
    .select<Array<Row<'vehicle_breaks', 'status'> & { count: number }>>('status');

  const warnings: Warning[] = [];
  for (const status of Object.keys(FAULTS) as Array<keyof typeof FAULTS>) {
    const count = counts.find((row) => row.status === status)?.count;
    if (count === undefined) continue;
    const rows = await faulty
      .clone()
      .where({ status })
      .orderByRaw('coalesce(start, finish) desc, organization_id, vehicle_id, id')
      .limit(MAX_EXAMPLES);
    const message = `${counted(count, 'break has', 'breaks have')} ${FAULTS[status]}`;
    const zone = await readZone(session);
    warnings.push({ code: `break_${status}`, count, message, examples: rows.map((row) => describeBreak(row, zone)) });
  }
  return warnings;
}

function describeBreak(
  { organization_id, vehicle_id, id, start, finish }: Row<'vehicle_breaks'>,
  zone: string,
): string {
  const times = [start && `began ${toSecond(start, zone)}`, finish && `ended ${toSecond(finish, zone)}`].filter(
    Boolean,
  );
  return `break ${id} of vehicle ${vehicle_id} (${organization_id}) ${times.join(', ')} ${zone}`;
}
