import { parseMapping } from '../mapping';
import type { FileSource } from './file-source';
import type { Format, Sample } from './formats/format';
import { openFile } from './open-file';

const SAMPLE_RECORDS = 20_000;

export interface FileSample extends Sample {
  format: Format['name'];
  /** The names of the compressions around it. */
  packings: string[];
}

/**
 * A file's format, and its first records with all their fields. `under` says where they are in JSON or XML, and is
 * empty for the outermost objects. Without it, their shape tells.
 */
export async function sampleFile(
  source: FileSource,
  encoding: string | null = null,
  under?: string,
): Promise<FileSample> {
  const [entry] = parseMapping({ files: [{ encoding, under: under || null }] }).files;
  const file = await openFile(source, entry!);
  try {
    return {
      format: file.format.name,
      packings: file.packings,
      ...(await file.format.sample(file, SAMPLE_RECORDS, under)),
    };
  } finally {
    await file.close();
  }
}
