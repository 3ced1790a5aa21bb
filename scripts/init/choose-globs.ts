import { parseMapping } from '../../activities/mapping';
import type { Family } from './survey-lake';

/**
 * Globs that match all of some families' files and none of the others. The widest is best, since the lake will get
 * files that the sample did not show: a new vehicle's, or those of a writer with other names.
 */
export function chooseGlobs(own: Family[], others: Family[]): string[] {
  const matcherOf = (match: string): ((path: string) => boolean) =>
    parseMapping({ files: [{ match }] }).files[0]!.matches;
  const otherPaths = others.flatMap(({ paths }) => paths);
  function widest(families: Family[]): string | undefined {
    const paths = families.flatMap((family) => family.paths);
    return candidatesFor(families[0]!).find((glob) => {
      const matches = matcherOf(glob);
      return paths.every(matches) && !otherPaths.some(matches);
    });
  }
  const shared = widest(own);
  return shared ? [shared] : [...new Set(own.map((family) => widest([family]) ?? family.glob))];
}

function candidatesFor({ glob, paths }: Family): string[] {
  const folders = glob.split('/');
  const name = folders.pop()!;
  const extension = /\.[a-z]+(?=(\.gz|\.zst)?$)/i.exec(paths[0]!.replace(/\.(gz|zst)$/, ''))?.[0];
  // A lake's older files are often compressed in place.
  const ending = extension === '.parquet' ? extension : extension && `${extension}{,.gz,.zst}`;
  const plainFolders = folders.filter((folder) => folder !== '' && !folder.includes('*'));
  const start = /^\p{L}{2,}/u.exec(name)?.[0];
  const words = name.replace(/\.\w+$/, '').match(/\p{L}{3,}/gu) ?? [];
  return [
    ...(ending ? [`**/*${ending}`] : []),
    ...plainFolders.map((folder) => (folder === folders[0] ? `${folder}/**` : `**/${folder}/**`)),
    ...(start ? [`**/${start}*`] : []),
    ...words.map((word) => `**/*${word}*`),
    `**/${name}`,
    '**',
  ];
}
