import { DOUBTS } from '../../activities/distance/doubts';
import { measureShift } from '../../activities/distance/measuring/measure-shift';
import type { Measurement, Shift } from '../../activities/distance/track';
import { readShifts } from '../../activities/warehouse/queries/read-shifts';
import { readSources } from '../../activities/warehouse/queries/read-sources';
import { readStoredVehicle } from '../../activities/warehouse/queries/read-stored-vehicle';
import { readWhereabouts } from '../../activities/warehouse/queries/read-whereabouts';
import { readStaleness } from '../../activities/warehouse/status/read-staleness';
import type { Session } from '../../activities/warehouse/warehouse';
import { explainBreak, explainStretches } from './explain-shift';
import type { Explanation } from './explanation';
import type { Subject } from './find-subject';

/** The last bits of a cosine differ between machines, and the row may have been measured on another. */
const SAME_WITHIN = 0.001;

export async function readExplanation(session: Session, subject: Subject): Promise<Explanation> {
  const { period, vehicle } = subject;
  const { organizationId, periodId, deletedAtMs } = period;
  const shift = deletedAtMs === null ? await readShift(session, subject) : undefined;
  const totals = shift ? measureShift(shift) : null;
  const stored = await readStored(session, subject);
  const matchesStored = totals && stored ? isSame(totals, stored) : totals === stored;
  const staleness = await readStaleness(session, { organizationId, periodId });
  const sources = shift && (await readSources(session, vehicle.key, period));
  return {
    organizationId,
    periodId,
    vehicleId: vehicle.vehicleId,
    start: new Date(period.startMs),
    finish: new Date(period.finishMs),
    deletedAt: deletedAtMs === null ? null : new Date(deletedAtMs),
    state: deletedAtMs !== null ? 'period_deleted' : totals ? 'measured' : shift ? 'only_in_breaks' : 'no_fixes',
    stale: staleness.periods.length > 0 || staleness.pendingChanges > 0,
    doubt: totals?.doubt ?? null,
    doubtReason: totals?.doubt ? DOUBTS[totals.doubt] : null,
    totals,
    stored,
    matchesStored,
    stretches: shift && sources && totals ? explainStretches(shift, sources) : [],
    breaks: sources?.breaks.map(explainBreak) ?? [],
    elsewhere: totals ? null : await readWhereabouts(session, vehicle, period),
  };
}

async function readShift(session: Session, { period, vehicle }: Subject): Promise<Shift | undefined> {
  const { organizationId, vehicleId } = vehicle;
  for await (const { shift } of readShifts(session, { organizationId, period, vehicleIds: [vehicleId] })) return shift;
  return undefined;
}

async function readStored(session: Session, { period, vehicle }: Subject): Promise<Measurement | null> {
  const row = await readStoredVehicle(session, period, vehicle.vehicleId);
  return row && (Object.fromEntries(Object.entries(row).filter(([key]) => !key.endsWith('Id'))) as Measurement);
}

function isSame({ doubt, ...a }: Measurement, b: Measurement): boolean {
  return (
    doubt === b.doubt &&
    (Object.keys(a) as Array<keyof typeof a>).every((part) => Math.abs(a[part] - b[part]) <= SAME_WITHIN)
  );
}
