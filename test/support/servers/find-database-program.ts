import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf } from '../../../activities/errors';
import { findProgram, pathFolders } from '../../../worker/programs/find-program';
import { condaProgram } from './conda-programs';
import type { ServerEngine } from './database-engine';
import { runProgram, type Command } from './run-program';
import { libraryFolders, unpackDebianPackages } from './unpack-debian-packages';

/** A server's program, installed on this machine or unpacked into the cache. */
export interface DatabaseProgram {
  command: Command;
  /** The folder above the program's own, which holds its tools in `bin`. */
  baseFolder: string;
  /** What stands for `/`, if it is unpacked. */
  root?: string;
  /** Variables that it needs. */
  env?: NodeJS.ProcessEnv;
}

const FINDERS = { mysql: findMysql, mariadb: findMariadb, postgres: findPostgres };
const TO_INSTALL = {
  mysql: "Oracle's MySQL server (mysqld)",
  mariadb: 'the MariaDB server (mariadbd and mariadb-install-db)',
  postgres: 'the PostgreSQL server (postgres and initdb)',
};

/** Finds an engine's server, or gets it from Debian's packages or conda-forge. */
export async function findDatabaseProgram(engine: ServerEngine): Promise<DatabaseProgram> {
  if (engine !== 'mysql' && process.env.FLEETMETER_TEST_RUN === 'short')
    throw new Error(`Only long tests may use ${engine}. Write "${engine}" or "@long" in the title of this test.`);
  if (engine === 'mysql-8.0') return installed(await condaProgram('mysqld'));
  try {
    return await FINDERS[engine]();
  } catch (error) {
    throw new Error(
      `No ${engine} server is installed, and it cannot be had from Debian's packages: ${messageOf(error)}\n` +
        `Install ${TO_INSTALL[engine]} and put it on PATH. For the tests that need no server of their own, it is ` +
        `enough to set FLEETMETER_TEST_${engine.toUpperCase()}_URL to a server whose user may create databases.`,
    );
  }
}

async function findMysql(): Promise<DatabaseProgram> {
  for (const folder of usualFolders()) {
    const path = findProgram('mysqld', [folder]);
    // MariaDB installs a mysqld too.
    const version = path && (await runProgram([path, '--no-defaults', '--version']).catch(() => undefined));
    if (path && version && !/mariadb/i.test(version)) return installed(path);
  }
  const root = await unpackDebianPackages(['mysql-server-core'], 'unstable');
  // It is built for a newer C library than the machine's, so it runs under the loader that came with it.
  const libraries = [...libraryFolders(root), join(root, 'usr/lib/mysql/private')];
  const [loader] = libraryFolders(root).flatMap((folder) =>
    readdirSync(folder).flatMap((name) => (name.startsWith('ld-linux') ? [join(folder, name)] : [])),
  );
  if (!loader) throw new Error(`${root} holds no program loader; remove that folder and try again`);
  return {
    command: [loader, '--library-path', libraries.join(':'), join(root, 'usr/sbin/mysqld')],
    baseFolder: join(root, 'usr'),
    root,
  };
}

async function findMariadb(): Promise<DatabaseProgram> {
  const path = findProgram('mariadbd', usualFolders());
  const tools = ['mariadb-install-db', 'my_print_defaults'];
  if (path && tools.every((tool) => findProgram(tool, toolFolders(installed(path))))) return installed(path);
  const root = await unpackDebianPackages(['mariadb-server-core', 'mariadb-client-core'], 'installed');
  return unpacked(root, join(root, 'usr/sbin/mariadbd'));
}

async function findPostgres(): Promise<DatabaseProgram> {
  const path = findProgram('postgres', [...usualFolders(), ...postgresFolders('/')]);
  if (path) return installed(path);
  return unpackedPostgres(await unpackDebianPackages(['postgresql'], 'installed'));
}

/** The newest PostgreSQL in an unpacked tree. */
export function unpackedPostgres(root: string): DatabaseProgram {
  const path = findProgram('postgres', postgresFolders(root));
  if (!path) throw new Error(`${root} holds no postgres; remove that folder and try again`);
  return unpacked(root, path);
}

/** Where the tools that come with a server lie. */
export function toolFolders(program: DatabaseProgram): string[] {
  return [join(program.baseFolder, 'bin'), join(program.baseFolder, 'scripts')];
}

function installed(link: string): DatabaseProgram {
  const path = realpathSync(link);
  return { command: [path], baseFolder: dirname(dirname(path)) };
}

function unpacked(root: string, path: string): DatabaseProgram {
  return { ...installed(path), root, env: { LD_LIBRARY_PATH: libraryFolders(root).join(':') } };
}

function usualFolders(): string[] {
  return [...pathFolders(), '/usr/sbin', '/usr/libexec', '/usr/local/mysql/bin', '/opt/homebrew/bin'];
}

function postgresFolders(root: string): string[] {
  const parent = join(root, 'usr/lib/postgresql');
  const versions = existsSync(parent) ? readdirSync(parent) : [];
  return versions.sort((a, b) => Number(b) - Number(a)).map((version) => join(parent, version, 'bin'));
}
