import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { chromium, type Browser } from 'playwright-core';
import { messageOf } from '../../../activities/errors';
import { findProgram, pathFolders } from '../../../worker/programs/find-program';
import { runProgram } from './run-program';
import { tempFolder } from './temp-folder';
import { libraryFolders, unpackDebianPackages } from './unpack-debian-packages';

interface BrowserProgram {
  executablePath: string;
  env?: NodeJS.ProcessEnv;
}

/** Chromium does not depend on a font, and with none it draws no text. */
const PACKAGES: [string, ...string[]] = ['chromium', 'fonts-liberation'];
const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'Chromium', 'Google Chrome', 'chrome'];
const USUAL_FOLDERS = [
  '/usr/bin',
  '/Applications/Chromium.app/Contents/MacOS',
  '/Applications/Google Chrome.app/Contents/MacOS',
  'C:\\Program Files\\Google\\Chrome\\Application',
];

// Playwright's own flags turn off background networking and updates. These see that nothing else leaves the machine.
const OFFLINE_ARGUMENTS = [
  '--disable-quic',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1',
];

let program: Promise<BrowserProgram> | undefined;

/** Starts a headless Chromium that reaches only loopback. It is driven over a pipe, and ends when that closes. */
export async function launchChromium(): Promise<Browser> {
  const { executablePath, env } = await fetchChromium();
  return chromium.launch({
    executablePath,
    env: { ...process.env, ...env },
    args: ['--disable-gpu', '--disable-background-networking', ...OFFLINE_ARGUMENTS],
  });
}

/** Finds the browser, or gets it, once for each process. */
export function fetchChromium(): Promise<BrowserProgram> {
  return (program ??= findChromium());
}

async function findChromium(): Promise<BrowserProgram> {
  if (process.env.CHROMIUM_PATH) return { executablePath: process.env.CHROMIUM_PATH };
  const folders = [...pathFolders(), ...USUAL_FOLDERS];
  const executablePath = NAMES.map((name) => findProgram(name, folders)).find(Boolean);
  if (executablePath) return { executablePath };
  try {
    if (!findProgram('apt-get')) throw new Error('this system has no apt-get');
    return process.getuid?.() === 0 ? await install() : await unpack();
  } catch (error) {
    throw new Error(
      `No Chromium is installed, and it cannot be had from Debian's packages: ${messageOf(error)}\n` +
        'Install Chromium or Chrome, and put it on PATH or set CHROMIUM_PATH to it.',
    );
  }
}

async function install(): Promise<BrowserProgram> {
  console.error(`Installing ${PACKAGES.join(', ')} with apt-get (once only)`);
  const options = { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } };
  const apt = ['apt-get', '--quiet=2', '-o', 'DPkg::Lock::Timeout=300'] as const;
  // Another vendor's source may be down. If Debian's is, the next step says so.
  await runProgram([...apt, 'update'], options).catch(() => undefined);
  await runProgram([...apt, 'install', '--no-install-recommends', ...PACKAGES], options);
  return { executablePath: '/usr/bin/chromium' };
}

async function unpack(): Promise<BrowserProgram> {
  const root = await unpackDebianPackages(PACKAGES, 'installed');
  const folder = tempFolder('fonts');
  const fontConfig = join(folder, 'fonts.conf');
  await writeFile(
    fontConfig,
    `<fontconfig><dir>${root}/usr/share/fonts</dir><cachedir>${folder}</cachedir>` +
      `${alias('serif', 'Liberation Serif')}${alias('monospace', 'Liberation Mono')}` +
      '<match><edit name="family" mode="append_last"><string>Liberation Sans</string></edit></match></fontconfig>',
  );
  const libraries = libraryFolders(root).flatMap((path) => [path, join(path, 'pulseaudio'), join(path, 'nss')]);
  return {
    // usr/bin/chromium is a script that looks for this under the real /usr.
    executablePath: join(root, 'usr/lib/chromium/chromium'),
    env: { LD_LIBRARY_PATH: [...libraries, join(root, 'usr/lib/chromium')].join(':'), FONTCONFIG_FILE: fontConfig },
  };
}

function alias(family: string, font: string): string {
  return `<alias><family>${family}</family><prefer><family>${font}</family></prefer></alias>`;
}
