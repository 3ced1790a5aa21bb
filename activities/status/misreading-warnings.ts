import type { Session } from '../warehouse';
import { readVersionedTable, type PeriodDistance } from '../warehouse/queries';
import {
  readEncodingWarnings,
  readNoDistanceWarnings,
  readNoteWarnings,
  readSharedInstantWarnings,
  readSplitIdWarnings,
  type Scope,
  type Warning,
} from '../warehouse/status';
import { versionedTableWarnings } from './warnings';

/** The signs that files were read otherwise than they were meant. */
export async function readMisreadingWarnings(
  session: Session,
  scope: Scope,
  periods: PeriodDistance[],
): Promise<Warning[]> {
  return [
    ...versionedTableWarnings(await readVersionedTable(session)),
    ...(await readSharedInstantWarnings(session, periods)),
    ...(await readNoDistanceWarnings(session, periods)),
    ...(await readNoteWarnings(session, scope.hours)),
    ...(await readSplitIdWarnings(session, scope.organizationId)),
    ...(await readEncodingWarnings(session, scope.hours)),
  ];
}
