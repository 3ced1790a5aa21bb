import { readPeriods } from '../../activities/warehouse/queries/read-periods';
import { formatMinute } from '../cli/format';
import { lookUpIds } from '../cli/look-up-ids';
import { quoted } from '../cli/unknown-id';
import type { ExportJob } from './write-export';

/** Why an export has no rows, in a sentence or two. */
export async function whyEmpty({ subject, selection }: ExportJob): Promise<string> {
  const { session, filter, periods, vehicleId } = selection;
  if (subject === 'rejects') return `No record was rejected${(filter.from ?? filter.to) ? ' in those hours' : ''}.`;
  if (periods.length > 0) {
    return `${vehicleId === undefined ? 'No vehicle is' : `Vehicle ${quoted(vehicleId)} is not`} in the periods chosen.`;
  }
  const { organizationId, periodId } = filter;
  const undated = await readPeriods(session, { organizationId, periodId });
  if (undated.length > 0) {
    const [first, last] = [undated[0]!, undated.at(-1)!].map((period) => formatMinute(period.start));
    const starts = first === last ? `The only start is ${first}` : `They start from ${first} to ${last}`;
    return `No period starts within those dates. ${starts} UTC.`;
  }
  const [named] = (await lookUpIds(session, filter)).periods;
  if (!named) return 'No period has been measured.';
  const fate = named.deletedAtMs === null ? 'has not been measured yet' : 'was deleted';
  return `Period ${quoted(named.periodId)} ${fate}.`;
}
