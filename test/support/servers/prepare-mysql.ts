import { createHash } from 'node:crypto';
import { cp, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cacheFolder, fillCacheFolder } from '../../../worker/programs/cache-folder';
import { findProgram } from '../../../worker/programs/find-program';
import { MYSQL_ADMIN_USER, PASSWORD, USER, type PreparedServer, type ServerPlan } from './database-engine';
import { findDatabaseProgram, toolFolders, type DatabaseProgram } from './find-database-program';
import { runProgram, type Command } from './run-program';

type Engine = 'mysql' | 'mariadb';

// A commit is still handed to the operating system, so it outlives a killed server, though not a power cut.
const QUICK_FOR_BOTH = [
  '--innodb-flush-log-at-trx-commit=2',
  '--innodb-buffer-pool-size=64M',
  '--innodb-buffer-pool-dump-at-shutdown=OFF',
  '--performance-schema=OFF',
  '--skip-log-bin',
  '--max-connections=500',
];
const QUICK_SETTINGS: Record<Engine, string[]> = {
  mysql: [
    ...QUICK_FOR_BOTH,
    '--innodb-doublewrite=OFF',
    '--innodb-redo-log-capacity=32M',
    '--innodb-flush-method=nosync',
  ],
  mariadb: [...QUICK_FOR_BOTH, '--innodb-doublewrite=0', '--innodb-log-file-size=16M', '--debug-no-sync'],
};

const ACCOUNTS_SQL = [
  ...[USER, MYSQL_ADMIN_USER].flatMap((user) => [
    `CREATE USER IF NOT EXISTS '${user}'@'%' IDENTIFIED BY '${PASSWORD}';`,
    `GRANT ALL ON *.* TO '${user}'@'%' WITH GRANT OPTION;`,
  ]),
  // It has no password, and every user of the machine can reach loopback.
  "ALTER USER IF EXISTS 'root'@'localhost' ACCOUNT LOCK;\n",
].join('\n');

/** Sets up the data folder of a MySQL or MariaDB server. */
export async function prepareMysql(
  name: Engine | 'mysql-8.0',
  { folder, stock, certificates }: ServerPlan,
): Promise<PreparedServer> {
  const program = await findDatabaseProgram(name);
  const engine = name === 'mariadb' ? name : 'mysql';
  const settings = stock ? [] : QUICK_SETTINGS[engine];
  await cp(await emptyDataFolder(engine, program, settings), join(folder, 'data'), { recursive: true });
  await writeFile(join(folder, 'accounts.sql'), ACCOUNTS_SQL);
  await mkdir(join(folder, 'tmp'));
  return {
    command: (port) => [
      ...program.command,
      ...commonArguments(program, join(folder, 'data')),
      ...[`--port=${port}`, '--bind-address=127.0.0.1', `--socket=${join(folder, 'socket')}`],
      ...[`--tmpdir=${join(folder, 'tmp')}`, `--init-file=${join(folder, 'accounts.sql')}`],
      // The X plugin would listen on a fixed port of every address. The default folder for exports may not exist.
      ...(engine === 'mysql' ? ['--loose-mysqlx=OFF', '--secure-file-priv=NULL'] : []),
      ...(certificates
        ? [
            `--ssl-ca=${certificates.caFile}`,
            `--ssl-cert=${certificates.certFile}`,
            `--ssl-key=${certificates.keyFile}`,
          ]
        : []),
      ...settings,
    ],
    runOptions: { cwd: folder, env: { ...process.env, ...program.env } },
    readyLine: /: ready for connections/,
    signals: { graceful: 'SIGTERM', discard: 'SIGKILL' },
  };
}

function commonArguments(program: DatabaseProgram, dataFolder: string): string[] {
  return [
    '--no-defaults',
    `--basedir=${program.baseFolder}`,
    `--datadir=${dataFolder}`,
    ...(process.getuid?.() === 0 ? ['--user=root'] : []),
  ];
}

/** Initialising takes seconds and copying does not, so the cache keeps one for each version and choice of settings. */
async function emptyDataFolder(engine: Engine, program: DatabaseProgram, settings: string[]): Promise<string> {
  const env = { ...process.env, ...program.env };
  const version = await runProgram([...program.command, '--no-defaults', '--version'], { env });
  const key = createHash('sha256').update([version, ...settings].join(' '));
  const folder = join(cacheFolder(), `${engine}-empty-data-${key.digest('hex').slice(0, 12)}`);
  await fillCacheFolder(folder, async (draft, scratch) => {
    // A starting server clears its tmpdir of temporary tables, even those of another server.
    const args = [...commonArguments(program, draft), `--tmpdir=${scratch}`, ...settings];
    const installer = findProgram('mariadb-install-db', toolFolders(program)) ?? 'mariadb-install-db';
    const command: Command =
      engine === 'mysql'
        ? [...program.command, ...args, '--initialize-insecure', '--secure-file-priv=NULL']
        : [installer, ...args, '--skip-test-db', '--force'];
    await runProgram(command, { env, cwd: scratch });
  });
  return folder;
}
