import { createWriteStream } from 'node:fs';
import { chmod, open } from 'node:fs/promises';
import { basename, join, posix } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { FleetmeterError } from '../../activities/errors';

/** Writes the file called `name`, from any folder of a zip, wheel or `.tar.gz`, into `folder` as an executable. */
export async function extractProgram(archive: string, name: string, folder: string): Promise<void> {
  const extract = archive.endsWith('.tar.gz') ? extractFromTar : extractFromZip;
  const program = join(folder, name);
  if (!(await extract(archive, name, program))) {
    throw new FleetmeterError(`The download ${basename(archive)} holds no file called ${name}.`);
  }
  await chmod(program, 0o755);
  // Otherwise a power cut could leave a cut-off program in a cache folder that looks complete.
  const file = await open(program, 'r+');
  await file.sync().finally(() => file.close());
}

async function extractFromTar(archive: string, name: string, target: string): Promise<boolean> {
  const { list } = await import('tar');
  let written: Promise<void> | undefined;
  await list({
    file: archive,
    strict: true,
    onReadEntry(entry) {
      if (written || entry.type !== 'File' || posix.basename(entry.path) !== name) return;
      const file = createWriteStream(target);
      written = new Promise((resolve, reject) => file.on('error', reject).on('close', resolve));
      // A full disk must neither stall the reading of the archive nor go unhandled until that ends.
      written.catch(() => undefined);
      entry.on('data', (chunk) => file.write(chunk)).on('end', () => file.end());
    },
  });
  await written;
  return written !== undefined;
}

async function extractFromZip(archive: string, name: string, target: string): Promise<boolean> {
  const { openPromise } = await import('yauzl');
  const zip = await openPromise(archive);
  for await (const entry of zip.eachEntry()) {
    if (entry.fileName.split('/').at(-1) !== name) continue;
    await pipeline(await zip.openReadStreamPromise(entry), createWriteStream(target));
    return true;
  }
  return false;
}
