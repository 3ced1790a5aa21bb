import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../../activities/errors';
import { TEMPORAL_VERSION } from './temporal-release';

const TIMEOUT_MS = 15 * 60 * 1000;

/** Downloads this platform's archive of Temporal's own release, and gives the SHA-256 that the release lists for it. */
export async function downloadRelease(releaseUrl: string, scratch: string): Promise<{ path: string; sha256: string }> {
  const system = process.platform === 'win32' ? 'windows' : process.platform;
  const processor = process.arch === 'x64' ? 'amd64' : process.arch;
  const stem = `temporal_cli_${TEMPORAL_VERSION}_${system}_${processor}`;

  const lines = (await download(`${releaseUrl}/checksums.txt`)).toString().split('\n');
  const [sha256, name] =
    lines
      .map((line) => line.trim().split(/\s+\*?/))
      .find(([, listed]) => listed === `${stem}.tar.gz` || listed === `${stem}.zip`) ?? [];
  if (!sha256 || !name) throw new Error(`it lists no build for ${system} on ${processor}`);

  const path = join(scratch, name);
  await writeFile(path, await download(`${releaseUrl}/${name}`));
  return { path, sha256 };
}

async function download(url: string): Promise<Buffer> {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (!response.ok) throw new Error(`HTTP status ${response.status}`);
    return Buffer.from(await response.arrayBuffer());
  } catch (error) {
    // fetch says only "fetch failed", and keeps the reason in the cause.
    throw new Error(`${url}: ${messageOf((error as Error).cause ?? error)}`);
  }
}
