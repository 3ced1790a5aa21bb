import type { Session } from '../warehouse';
import type { PeriodDistance } from '../warehouse/queries';
import { readEncodingWarnings, type Scope, type Warning } from '../warehouse/status';

/** The signs that files were read otherwise than they were meant. */
// eslint-disable-next-line @typescript-eslint/no-unused-vars
export async function readMisreadingWarnings(
  session: Session,
  scope: Scope,
  _periods: PeriodDistance[],
): Promise<Warning[]> {
  return readEncodingWarnings(session, scope.hours);
}
