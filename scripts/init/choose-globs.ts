import { parseMapping } from '../../activities/mapping';
import type { Family } from './survey-lake';

/** What a number in a path may be made of, where a `*` would match too much. */
const NUMBER = '+([0-9a-fA-F:._+%TZ-])';

/**
 * Globs for each group of families, in the order in which their entries must stand. None matches another group's files,
 * unless an earlier entry takes those, nor any of the `rest`.
 */
export function chooseGlobs<Group>(groups: Map<Group, Family[]>, rest: Family[]): [Group, string[]][] {
  const waiting = new Map(groups);
  const chosen: [Group, string[]][] = [];
  while (waiting.size > 0) {
    const tries = [...waiting].map(([group, own]) => {
      const others = [...rest, ...[...waiting.values()].filter((families) => families !== own).flat()];
      const otherPaths = others.flatMap(({ paths }) => paths);
      return { group, own, globs: globsFor(own, otherPaths) };
    });
    const sure = tries.filter(({ globs }) => !globs.includes(undefined));
    for (const { group, own, globs } of sure.length > 0 ? sure : tries) {
      chosen.push([group, [...new Set(globs.map((glob, n) => glob ?? narrowGlob(own[n]!)))]]);
      waiting.delete(group);
    }
  }
  return chosen;
}

/** A glob for the files of a family and for those like them, which differ only in their numbers. */
export function narrowGlob({ glob }: Family): string {
  return glob.replaceAll('*', NUMBER);
}

/**
 * One glob for all, or else one for each family where there is one. The widest is best, since the lake will get files
 * that the sample did not show: a new vehicle's, or those of a writer with other names.
 */
function globsFor(own: Family[], otherPaths: string[]): (string | undefined)[] {
  function widest(families: Family[]): string | undefined {
    const paths = families.flatMap((family) => family.paths);
    return candidatesFor(families[0]!).find((match) => {
      const { matches } = parseMapping({ files: [{ match }] }).files[0]!;
      return paths.every(matches) && !otherPaths.some(matches);
    });
  }
  const shared = widest(own);
  return shared ? [shared] : own.map((family) => widest([family]));
}

function candidatesFor({ glob, paths }: Family): string[] {
  const folders = glob.split('/');
  const name = folders.pop()!;
  const extension = /\.[a-z]+(?=(\.gz|\.zst)?$)/i.exec(paths[0]!.replace(/\.(gz|zst)$/, ''))?.[0];
  // A lake's older files are often compressed in place.
  const ending = extension === '.parquet' || extension === '.xlsx' ? extension : extension && `${extension}{,.gz,.zst}`;
  const plainFolders = folders.filter((folder) => folder !== '' && !folder.includes('*'));
  const start = /^\p{L}{2,}/u.exec(name)?.[0];
  const words = name.replace(/\.\w+$/, '').match(/\p{L}{3,}/gu) ?? [];
  return [
    ...(ending ? [`**/*${ending}`] : []),
    ...plainFolders.map((folder) => (folder === folders[0] ? `${folder}/**` : `**/${folder}/**`)),
    ...(start ? [`**/${start}*`] : []),
    ...words.map((word) => `**/*${word}*`),
    `**/${name}`,
    ...(name.startsWith('*') ? [`**/[0-9]${name}`] : []),
    '**',
  ];
}
