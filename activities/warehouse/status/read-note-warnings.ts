import type { Span } from '../../time';
import { countRows } from '../rows';
import { ofHours } from '../sql-time';
import { schemaHas, type Session } from '../warehouse';
import type { FileNotes } from '../writing';
import { counted, MAX_EXAMPLES, type Warning } from './warning';

/** What follows `2 files have`. A note's code is that of its warning. */
const FINDINGS: Required<FileNotes> = {
  heading_is_data:
    'a heading that is made of numbers or times, so it is probably the first record. That record is lost, and a ' +
    'distance may be too short. If there is no heading, name the columns by number in files[].fields of ' +
    'fleetmeter.json, as in "lat": "#4".',
  no_vehicle_ids:
    "GTFS-Realtime positions with no vehicle id, so the label or the entity's id stood in. If that changes with each " +
    'trip, trips pass for vehicles: there are too many, and their distances are too short. Name the field that stays ' +
    'with a vehicle in files[].fields.vehicle of fleetmeter.json, such as "vehicle.license_plate".',
  far_from_path_date:
    "fixes that are dated far from the path's date, or in an unlikely year. A fix is placed by its own date, so the " +
    'right period lacks its distance. Check files[].fields.time and files[].dates in fleetmeter.json. If those are ' +
    "right, the device's clock is wrong, as after a GPS week rollover of 19.6 years: correct the file, or withdraw it.",
};

/** A warning for each kind of note that was taken when the files of these hours were read. */
export async function readNoteWarnings(session: Session, hours: Span): Promise<Warning[]> {
  if (!schemaHas(session, 'misreadings')) return [];
  const noted = session.db('fm_files').whereNotNull('notes').where(ofHours(hours));
  if ((await countRows(noted)) === 0) return [];

  const warnings: Warning[] = [];
  for (const code of Object.keys(FINDINGS) as Array<keyof FileNotes>) {
    // JSON escapes the quotes within a text, so only a key can match.
    const files = noted.clone().where('notes', 'like', `%"${code}":%`);
    const count = await countRows(files);
    if (count === 0) continue;
    const rows = await files.orderBy(['partition_hour', 'path']).limit(MAX_EXAMPLES).select('path', 'notes');
    const examples = rows.map(({ path, notes }) => {
      const example = (JSON.parse(notes!) as FileNotes)[code];
      return example ? `${path}: ${example}` : path;
    });
    warnings.push({ code, count, message: `${counted(count, 'file has', 'files have')} ${FINDINGS[code]}`, examples });
  }
  return warnings;
}
