import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { Lake } from '../../../activities/lake/lake';
import type { Entry, Store } from '../../../activities/lake/store';
import { EVERY_HOUR, type HourRange } from '../../../activities/time/hours';

/** Call within a suite. Gives a maker of folders that hold the given paths, each with its path for content. */
export function useFolders(): (...paths: string[]) => string {
  const roots: string[] = [];
  after(() => roots.forEach((root) => rmSync(root, { recursive: true, force: true })));
  return (...paths) => {
    const root = realpathSync(mkdtempSync(join(tmpdir(), 'fleetmeter-lake-')));
    roots.push(root);
    for (const path of paths) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), path);
    }
    return root;
  };
}

/** Call within a suite: each of its tests may change the environment as it likes. */
export function useOwnEnvironment(): void {
  let saved: NodeJS.ProcessEnv;
  beforeEach(() => void (saved = { ...process.env }));
  afterEach(() => {
    for (const name of Object.keys(process.env)) if (!(name in saved)) delete process.env[name];
    Object.assign(process.env, saved);
  });
}

/** Each hour's paths, and what could not be read. */
export async function survey(lake: Lake, range: HourRange = EVERY_HOUR) {
  const { partitions, strays, unreadable } = await lake.listPartitions(range);
  const hours: Record<string, string[]> = {};
  for (const partition of partitions) {
    const found = await lake.listFiles(partition);
    hours[partition.hour] = found.files.map(({ path }) => path);
    unreadable.push(...found.unreadable);
  }
  return { hours, strays: strays.examples, unreadable };
}

export async function readAll(lake: Lake, path: string): Promise<Buffer> {
  const chunks = [];
  for await (const chunk of lake.read(path)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** A store of empty files that notes each folder listed. With `takesHints` it lists as S3 does. */
export function memoryStore(paths: string[], takesHints = false): Store & { listed: string[] } {
  const folders = new Map<string, Map<string, Entry>>();
  for (const path of paths) {
    let folder = '';
    path.split('/').forEach((name, depth, names) => {
      const kind = depth === names.length - 1 ? 'file' : 'folder';
      folders.set(folder, (folders.get(folder) ?? new Map()).set(kind + name, { name, kind }));
      folder += `${name}/`;
    });
  }
  const listed: string[] = [];
  return {
    location: 'memory',
    listed,
    async list(folder, { namePrefix = '', deep }) {
      listed.push(folder);
      if (takesHints && deep) {
        const beneath = paths.filter((path) => path.startsWith(folder));
        return beneath.map((path) => ({ name: path.slice(folder.length), kind: 'file' }));
      }
      return [...(folders.get(folder)?.values() ?? [])].filter(
        ({ name }) => !takesHints || name.startsWith(namePrefix),
      );
    },
    stat: async (path) => ({ path, bytes: 0, stamp: null }),
    async *read() {},
    close() {},
  };
}
