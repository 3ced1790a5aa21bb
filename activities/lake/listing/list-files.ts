import { UnreadableFileError } from '../../errors';
import type { LakeOptions, Partition, PartitionFiles, PathProblem, PathRange } from '../lake';
import { holds } from '../paths/date-parts';
import { isPassedOver } from '../paths/is-passed-over';
import { splitPath } from '../paths/partition-of';
import { placeOf } from '../paths/place';
import type { Entry, Store } from '../store';
import { listOrNote, sortByPath, walk } from './walk';

const PATHS_AT_ONCE = 32;

/** An entry, with its whole path for a name. */
type Member = Entry;

export async function listFiles(
  store: Store,
  partition: Partition,
  { holdsNothing, within = { from: '', to: null } }: LakeOptions & { within?: PathRange },
): Promise<PartitionFiles> {
  const found: PartitionFiles = { files: [], unreadable: [] };
  const isWithin = (path: string): boolean => path >= within.from && (within.to === null || path < within.to);
  const isWanted = ({ kind, name }: Member): boolean => kind !== 'file' || (isWithin(name) && !holdsNothing?.(name));
  const members = partition.undated
    ? undatedMembers(store, within, found.unreadable)
    : membersOf(store, partition, found.unreadable);
  const pending = (await members).filter(isWanted);
  while (pending.length > 0) {
    const inner = await Promise.all(pending.splice(-PATHS_AT_ONCE).map((member) => open(store, member, found)));
    for (const member of inner.flat()) if (isWanted(member)) pending.push(member);
  }
  return {
    files: sortByPath(found.files, ({ path }) => path),
    unreadable: sortByPath(
      found.unreadable.filter(({ path }) => isWithin(path)),
      ({ path }) => path,
    ),
  };
}

/** With a folder for each vehicle, a piece lists only the folders that its paths can lie in. */
async function undatedMembers(store: Store, { from, to }: PathRange, unreadable: PathProblem[]): Promise<Member[]> {
  const members: Member[] = [];
  await walk(store, '', {
    wants: ({ day }, folder) =>
      day === null && (folder >= from || from.startsWith(folder)) && (to === null || folder.slice(0, -1) < to),
    unreadable,
    visit(folder, { undated }) {
      for (const entry of undated) members.push({ ...entry, name: folder + entry.name });
    },
  });
  return members;
}

/** The hour's own folders, and the files that belong to it by their names. */
async function membersOf(
  store: Store,
  { hour, prefixes, wholeDay }: Partition,
  unreadable: PathProblem[],
): Promise<Member[]> {
  const members = new Map<string, Member>();
  const add = (member: Member): unknown => members.set(`${member.kind} ${member.name}`, member);
  for (const prefix of prefixes) {
    const { folder } = splitPath(prefix);
    const folderHour = placeOf(folder).hour;
    if (folderHour === hour && wholeDay !== 'only') add({ name: folder.slice(0, -1), kind: 'folder' });
    if (folderHour !== null) continue;
    await walk(store, prefix, {
      wants: ({ span }) => holds(span, hour),
      unreadable,
      visit(above, dated) {
        const ofHour = wholeDay === 'only' ? [] : (dated.byHour.get(hour) ?? []);
        const ofDay = wholeDay ? (dated.byDay.get(hour) ?? []) : [];
        for (const { entry } of ofHour.concat(ofDay)) add({ ...entry, name: above + entry.name });
      },
    });
  }
  return [...members.values()];
}

/** Adds a file to `found`, or gives what a folder holds. */
async function open(store: Store, member: Member, found: PartitionFiles): Promise<Member[]> {
  const path = member.name;
  if (member.problem !== undefined) {
    found.unreadable.push({ path, reason: member.problem });
  } else if (member.kind === 'folder') {
    const entries = await listOrNote(store, { folder: `${path}/`, deep: true }, found.unreadable);
    return entries
      .filter(({ name }) => !name.split('/').some(isPassedOver))
      .map((entry) => ({ ...entry, name: `${path}/${entry.name}` }));
  } else {
    try {
      const file = member.facts ? { path, ...member.facts } : await store.stat(path);
      if (file) found.files.push(file);
    } catch (error) {
      if (!(error instanceof UnreadableFileError)) throw error;
      found.unreadable.push({ path, reason: error.message });
    }
  }
  return [];
}
