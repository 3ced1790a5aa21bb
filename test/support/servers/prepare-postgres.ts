import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { PASSWORD, USER, type PreparedServer, type ServerPlan } from './database-engine';
import { findDatabaseProgram, unpackedPostgres } from './find-database-program';
import { runProgram, type Command } from './run-program';

/** PostgreSQL refuses to run as root. */
const NOBODY = { uid: 65534, gid: 65534 };

// A commit is still handed to the operating system, so it outlives a killed server, though not a power cut.
const QUICK_SETTINGS = [
  'fsync=off',
  'full_page_writes=off',
  'shared_buffers=32MB',
  'max_connections=300',
  'dynamic_shared_memory_type=mmap',
];

/** Sets up the data folder of a PostgreSQL server. */
export async function preparePostgres({ folder, stock, certificates }: ServerPlan): Promise<PreparedServer> {
  let program = await findDatabaseProgram('postgres');
  const dataFolder = join(folder, 'data');
  await writeFile(join(folder, 'password'), PASSWORD);

  const isRoot = process.getuid?.() === 0;
  if (isRoot) {
    if (program.root) {
      // Root's cache is closed to other users.
      await runProgram(['cp', '-R', program.root, join(folder, 'program')]);
      program = unpackedPostgres(join(folder, 'program'));
    }
    await runProgram(['chown', '-Rh', `${NOBODY.uid}:${NOBODY.gid}`, folder]);
  }
  // Without the user's PG* variables, and in the language in which the log is read.
  const env = { PATH: process.env.PATH, LC_ALL: 'C', ...program.env };
  const runOptions = { cwd: folder, env, ...(isRoot ? NOBODY : {}) };

  const initdb: Command = [
    join(program.baseFolder, 'bin', 'initdb'),
    ...[`--pgdata=${dataFolder}`, `--username=${USER}`, '--pwfile=password', '--auth=scram-sha-256'],
    ...['--encoding=UTF8', '--no-sync'],
  ];
  // Most servers sort text by a language's rules, which the C locale would hide from the tests. Older ones lack the flag.
  const byLanguage: Command = [...initdb, '--locale-provider=icu', '--icu-locale=en-US'];
  await runProgram(stock ? initdb : byLanguage, runOptions).catch(() => runProgram(initdb, runOptions));

  const settings = [
    ...['listen_addresses=127.0.0.1', `unix_socket_directories=${folder}`],
    ...(certificates
      ? ['ssl=on', `ssl_cert_file=${certificates.certFile}`, `ssl_key_file=${certificates.keyFile}`]
      : []),
    ...(stock ? [] : QUICK_SETTINGS),
  ].flatMap((setting) => ['-c', setting]);
  return {
    command: (port) => [...program.command, '-D', dataFolder, '-p', `${port}`, ...settings],
    runOptions,
    readyLine: /ready to accept connections/,
    signals: { graceful: 'SIGINT', discard: 'SIGQUIT' },
  };
}
