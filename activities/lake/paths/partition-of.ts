import type { Hour } from '../../time';
import { hourInName } from './hour-in-name';
import { placeOf } from './place';
import { splitPath } from './split-path';

/** The hour that a file's path, relative to the lake, names: by its folders, else by its name. */
export function partitionHourOf(path: string): Hour | null {
  const { folder, name } = splitPath(path);
  const place = placeOf(folder);
  return place.hour ?? hourInName(name, place.span)?.hour ?? null;
}
