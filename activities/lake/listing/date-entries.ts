import type { Hour } from '../../time';
import type { VersionedTable } from '../lake';
import { isPassedOver } from '../paths/is-passed-over';
import { dayOfFile, hourInName } from '../paths/partition-of';
import { enterFolder, type Place } from '../paths/place';
import { tableKindOf } from '../paths/versioned-table';
import type { Entry } from '../store';

interface Member {
  entry: Entry;
  prefix: string;
}

/** The entries of a folder above the hours, by what they say about time. */
export interface DatedEntries {
  /** The files and folders that belong to an hour, each with the start of its name that shows so. */
  byHour: Map<Hour, Member[]>;
  /** The files that name only a day, under its first hour. In a lake of hours, they are strays too. */
  byDay: Map<Hour, Member[]>;
  /** The folders that are still above the hours, the earliest first. */
  folders: { entry: Entry; place: Place }[];
  /** The files that name no day. */
  undated: Entry[];
  tableKind?: VersionedTable['kind'];
}

// A flat lake is asked for each of its hours in turn. Dating its names once keeps that from being quadratic.
const known = new WeakMap<readonly Entry[], DatedEntries>();

export function dateEntries(entries: readonly Entry[], place: Place): DatedEntries {
  let dated = known.get(entries);
  if (!dated) {
    dated = { byHour: new Map(), byDay: new Map(), folders: [], undated: [] };
    for (const entry of entries) {
      dated.tableKind ??= tableKindOf(entry.name);
      if (!isPassedOver(entry.name)) add(dated, entry, place);
    }
    dated.folders.sort((a, b) =>
      a.place.span.first < b.place.span.first ? -1 : +(a.place.span.first > b.place.span.first),
    );
    known.set(entries, dated);
  }
  return dated;
}

function add(dated: DatedEntries, entry: Entry, place: Place): void {
  let found = entry.kind === 'folder' ? null : hourInName(entry.name, place.span);
  if (!found && entry.kind === 'file') {
    const day = dayOfFile(entry.name, place);
    if (day) addMember(dated.byDay, day.hour, { entry, prefix: day.prefix });
    else dated.undated.push(entry);
    return;
  }
  if (!found) {
    const inner = enterFolder(place, entry.name);
    if (inner.hour === null) {
      dated.folders.push({ entry, place: inner });
      return;
    }
    // Without the slash, the folder above is listed again, and shows what is wrong with this one.
    found = { hour: inner.hour, prefix: entry.problem ? entry.name : `${entry.name}/` };
  }
  addMember(dated.byHour, found.hour, { entry, prefix: found.prefix });
}

function addMember(members: Map<Hour, Member[]>, hour: Hour, member: Member): void {
  const others = members.get(hour);
  if (others) others.push(member);
  else members.set(hour, [member]);
}
