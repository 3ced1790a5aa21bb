import { isUtf8 } from 'node:buffer';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { UnreadableFileError } from '../../errors';
import type { Entry } from '../store';
import { folderFault, isMissing } from './folder-fault';

const NOT_UTF8 = 'its name is not valid UTF-8, so it needs renaming';

/** What a folder holds, with each symbolic link given as what it leads to. */
export async function readEntries(root: string, folder: string): Promise<{ entries: Entry[]; hasLinks: boolean }> {
  const path = join(root, folder);
  const dirents = await readdir(path, { withFileTypes: true });
  const misspelt = dirents.some(({ name }) => name.includes('\uFFFD')) ? await namesNotUtf8(path) : undefined;
  const entries: Entry[] = [];
  let trail: string[] | undefined;
  for (const dirent of dirents) {
    const { name } = dirent;
    const kind = dirent.isSymbolicLink() ? 'unknown' : dirent.isDirectory() ? 'folder' : 'file';
    if (misspelt?.has(name)) entries.push({ name, kind, problem: NOT_UTF8 });
    else if (kind !== 'unknown') entries.push({ name, kind });
    else {
      trail ??= await realTrail(root, folder);
      const target = await follow(root, join(path, name), trail);
      if (target) entries.push({ name, ...target });
    }
  }
  return { entries, hasLinks: trail !== undefined };
}

async function namesNotUtf8(path: string): Promise<Set<string>> {
  const names = await readdir(path, { encoding: 'buffer' });
  return new Set(names.filter((name) => !isUtf8(name)).map(String));
}

/** Where each folder on the way to this one really is. */
function realTrail(root: string, folder: string): Promise<string[]> {
  const names = folder.split('/');
  return Promise.all(names.map(async (_, depth) => join(await realpath(join(root, ...names.slice(0, depth))), sep)));
}

/** Null for a link back up the trail: following it would never end, and the lake's files there are found anyway. */
async function follow(root: string, link: string, trail: string[]): Promise<Omit<Entry, 'name'> | null> {
  try {
    if (!(await stat(link)).isDirectory()) return { kind: 'file' };
    const target = join(await realpath(link), sep);
    return trail.some((folder) => folder.startsWith(target)) ? null : { kind: 'folder' };
  } catch (error) {
    if (isMissing(error)) return { kind: 'unknown', problem: 'it is a symbolic link to something that is not there' };
    const fault = folderFault(error, root);
    if (fault instanceof UnreadableFileError) return { kind: 'unknown', problem: fault.message };
    throw fault;
  }
}
