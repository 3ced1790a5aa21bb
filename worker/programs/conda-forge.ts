import { readdirSync, statSync } from 'node:fs';
import { join, parse } from 'node:path';
import { findProgram } from './find-program';
import { spawnTethered } from './spawn-tethered';

/** Left to itself, a client waits minutes for a channel that does not answer, whatever time-outs it is given. */
const FIRST_BYTES_WITHIN_MS = 8000;
/** conda is written in Python, and may take that long just to start. */
const FIRST_BYTES_OF_CONDA_WITHIN_MS = 20_000;
/** More than a lock or a note of the client's own takes, and far less than a channel's index. */
const DOWNLOADED_BYTES = 4096;

export interface CondaInstall {
  /** The environment to make. */
  prefix: string;
  /** A folder for the downloads, which the caller removes. */
  scratch: string;
  firstBytesWithinMs?: number;
}

/** The quickest of conda's clients that is on PATH. */
export function findConda(): string | undefined {
  return findProgram('micromamba') ?? findProgram('mamba') ?? findProgram('conda');
}

/**
 * Installs a package such as `name=1.2` from conda-forge and no other channel. The client knows the user's mirror and
 * proxy, and checks each download against the channel's index.
 */
export async function installFromCondaForge(spec: string, { prefix, scratch, ...given }: CondaInstall): Promise<void> {
  const conda = findConda();
  if (!conda) throw new Error('no micromamba, mamba or conda is on PATH');
  const {
    firstBytesWithinMs = parse(conda).name === 'conda' ? FIRST_BYTES_OF_CONDA_WITHIN_MS : FIRST_BYTES_WITHIN_MS,
  } = given;
  const downloads = join(scratch, 'conda-downloads');
  const client = spawnTethered(
    conda,
    ['create', '--yes', '--prefix', prefix, '--override-channels', '--channel', 'conda-forge', spec],
    // The environment is Fleetmeter's, and has no place in the user's list of them.
    { env: { ...process.env, CONDA_PKGS_DIRS: downloads, CONDA_REGISTER_ENVS: 'false', MAMBA_REGISTER_ENVS: 'false' } },
  );
  let isSilent = false;
  const timer = setTimeout(() => {
    isSilent = !hasDownloaded(downloads);
    if (isSilent) void client.stop('SIGKILL');
  }, firstBytesWithinMs);
  const ending = await client.exited;
  clearTimeout(timer);
  if (ending === 'exit status 0') return;
  if (isSilent) throw new Error(`the channel sent nothing for ${firstBytesWithinMs / 1000} s`);
  const lines = client.outputTail().trim().split('\n');
  const reason = lines.find((line) => /error(?!s)/i.test(line)) ?? lines.at(-1);
  // A mirror's URL may hold a password.
  throw new Error(reason?.replace(/\/\/[^\s/]*@/g, '//').trim() || ending);
}

function hasDownloaded(folder: string): boolean {
  try {
    return readdirSync(folder, { withFileTypes: true }).some((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return hasDownloaded(path);
      // A file that has just gone was a finished download.
      return (statSync(path, { throwIfNoEntry: false })?.size ?? Infinity) > DOWNLOADED_BYTES;
    });
  } catch {
    return false;
  }
}
