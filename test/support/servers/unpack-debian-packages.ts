import { readdirSync } from 'node:fs';
import { mkdir, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cacheFolder, fillCacheFolder } from '../../../worker/programs/cache-folder';
import { aptSources, osRelease, type Release } from './apt-sources';
import { runProgram } from './run-program';

/**
 * Unpacks packages into the user's cache, once, and returns the folder that stands for `/`. It installs nothing and needs
 * no root. From the installed release it adds the dependencies that this machine lacks; from unstable, all of them.
 */
export async function unpackDebianPackages(packages: [string, ...string[]], release: Release): Promise<string> {
  const suite = release === 'installed' ? osRelease('VERSION_CODENAME') : release;
  const folder = join(cacheFolder(), `${packages[0]}-${suite}-${process.arch}`);
  await fillCacheFolder(folder, async (draft, scratch) => {
    const config = await writeAptConfig(scratch, release);
    console.error(`Downloading ${packages.join(', ')} (once only) into ${folder}`);
    const apt = ['apt-get', '--quiet=2', '--config-file', config] as const;
    await runProgram([...apt, 'update']);
    await runProgram([...apt, 'install', '--download-only', '--reinstall', '--no-install-recommends', ...packages]);
    for (const name of await readdir(join(scratch, 'archives'))) {
      if (name.endsWith('.deb')) await runProgram(['dpkg-deb', '--extract', join(scratch, 'archives', name), draft]);
    }
  });
  return folder;
}

/** The folders of shared libraries in an unpacked tree, such as usr/lib/x86_64-linux-gnu. */
export function libraryFolders(root: string): string[] {
  return ['usr/lib', 'lib'].flatMap((lib) => {
    try {
      const names = readdirSync(join(root, lib)).filter((name) => name.includes('-linux-'));
      return names.filter((name) => !name.includes('.so')).map((name) => join(root, lib, name));
    } catch {
      return [];
    }
  });
}

/** Keeps apt's lists and downloads in `scratch`, and the machine's proxy and other settings in force. */
async function writeAptConfig(scratch: string, release: Release): Promise<string> {
  const sources = await aptSources(release);
  for (const name of ['lists/partial', 'archives/partial', 'no-sources']) {
    await mkdir(join(scratch, name), { recursive: true });
  }
  await writeFile(join(scratch, 'sources.list'), `${sources.join('\n')}\n`);
  await writeFile(join(scratch, 'no-packages'), '');
  const lines = [
    `Dir::Etc::SourceList "${scratch}/sources.list";`,
    `Dir::Etc::SourceParts "${scratch}/no-sources";`,
    `Dir::State::Lists "${scratch}/lists";`,
    `Dir::Cache "${scratch}";`,
    `Dir::Cache::Archives "${scratch}/archives";`,
    ...(release === 'unstable' ? [`Dir::State::Status "${scratch}/no-packages";`] : []),
    'Debug::NoLocking "true";',
    'Acquire::Languages "none";',
    'Acquire::Retries "3";',
    'APT::Default-Release "";',
    // These hooks work on the machine's own lists and cache.
    '#clear APT::Update::Post-Invoke;',
    '#clear APT::Update::Post-Invoke-Success;',
  ];
  const config = join(scratch, 'apt.conf');
  await writeFile(config, `${lines.join('\n')}\n`);
  return config;
}
