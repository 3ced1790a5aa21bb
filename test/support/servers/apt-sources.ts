import { existsSync, readFileSync } from 'node:fs';
import { findProgram } from '../../../worker/programs/find-program';
import { runProgram } from './run-program';

/** The release that this machine runs, or Debian unstable, the only Debian to carry Oracle's MySQL. */
export type Release = 'installed' | 'unstable';

/** A field of /etc/os-release, such as `VERSION_CODENAME`. */
export function osRelease(field: string): string | undefined {
  const text = existsSync('/etc/os-release') ? readFileSync('/etc/os-release', 'utf8') : '';
  return new RegExp(`^${field}="?([^"\n]*)`, 'm').exec(text)?.[1];
}

/** The lines of a sources.list for a release, on the distribution's mirrors that this machine is set up to use. */
export async function aptSources(release: Release): Promise<string[]> {
  if (process.platform !== 'linux' || !findProgram('apt-get')) throw new Error('this system has no apt-get');
  const format = '$(REPO_URI) $(RELEASE) $(COMPONENT)';
  const targets = await runProgram([
    'apt-get',
    ...['indextargets', '--no-release-info', '--format', format, 'Identifier: Packages'],
  ]);
  // Other vendors' sources are left out: one that is down must not stop the download.
  const ownSuite = new RegExp(
    `^(${osRelease('VERSION_CODENAME')}|(old)*stable|testing|unstable|sid)(-security|-updates)?$`,
  );
  const sources = [...new Set(targets.trim().split('\n'))]
    .map((line) => line.split(' '))
    .filter(([uri = '']) => /(debian|ubuntu)[^/]*\/?$/.test(uri))
    .filter(([, suite = '', component = '']) => ownSuite.test(suite) && ['main', 'universe'].includes(component));

  if (release === 'installed') {
    if (sources.length === 0) throw new Error("apt's sources name no mirror of Debian or Ubuntu");
    return sources.map((source) => `deb ${signedBy(osRelease('ID'))} ${source.join(' ')}`);
  }
  const mirror = sources.find(([uri = '']) => /debian[^/]*\/?$/.test(uri) && !uri.includes('security'))?.[0];
  if (!mirror) throw new Error("apt's sources name no mirror of Debian");
  return [`deb ${signedBy('debian')} ${mirror} sid main`];
}

function signedBy(distribution: string | undefined): string {
  const keyring = `/usr/share/keyrings/${distribution}-archive-keyring.gpg`;
  return existsSync(keyring) ? `[signed-by=${keyring}]` : '';
}
