import { readFile, rm } from 'node:fs/promises';
import { pickPort } from '../../../worker/programs/pick-port';
import { spawnTethered, type TetheredProcess } from '../../../worker/programs/spawn-tethered';
import { MYSQL_ADMIN_USER, PASSWORD, USER, type PreparedServer, type ServerEngine } from './database-engine';
import { makeCertificates } from './make-certificates';
import { prepareMysql } from './prepare-mysql';
import { preparePostgres } from './prepare-postgres';
import { runSql } from './run-sql';
import { tempFolder } from './temp-folder';
import { throwawayDatabases, type ThrowawayDatabases } from './throwaway-databases';

export { PASSWORD, USER, type ServerEngine };

export interface DatabaseServerOptions {
  /** Offers TLS, with a certificate for `localhost` only. URLs still name 127.0.0.1. */
  tls?: boolean;
  /** Changes no setting but paths and addresses, for measurements. Otherwise it is tuned for quick tests. */
  stock?: boolean;
  /** Further arguments for the server, which override the others. */
  args?: string[];
}

export interface DatabaseServer extends ThrowawayDatabases {
  engine: ServerEngine;
  port: number;
  /** Holds its data, in `data`, and its Unix socket, which MySQL calls `socket`. */
  folder: string;
  /** Runs a statement as an account with every right, in `database` if one is named. */
  admin(sql: string, database?: string): Promise<Record<string, unknown>[]>;
  /** With `tls`: the authority that signed the server's certificate, and one that did not. */
  caFile?: string;
  otherCaFile?: string;
  /** Shuts it down or kills it, and starts it again on the same port and data, after `whileDown` if given. */
  restart(how: 'graceful' | 'kill', whileDown?: () => Promise<unknown>): Promise<void>;
  /** Stops all its processes, as `kill -STOP` does, until the function that is returned is called. */
  freeze(): Promise<() => void>;
  /** Ends it and removes its data. */
  stop(): Promise<void>;
}

const START_TIMEOUT_MS = 90_000;
const SHUTDOWN_TIMEOUT_MS = 60_000;
const PORT_ATTEMPTS = 5;

/** Starts a real server on loopback, with its data in a temporary folder. Neither outlives this process. */
export async function startDatabaseServer(
  engine: ServerEngine,
  { tls = false, stock = false, args = [] }: DatabaseServerOptions = {},
): Promise<DatabaseServer> {
  const folder = tempFolder(engine);
  const certificates = tls ? await makeCertificates(folder) : undefined;
  const plan = { folder, stock, certificates };
  const prepared = engine === 'postgres' ? await preparePostgres(plan) : await prepareMysql(engine, plan);

  const first = await launchOnFreePort(prepared, args);
  const { port } = first;
  let running = Promise.resolve(first.server);
  let stopped = false;

  const urlFor = (user: string, host: string): string => {
    const account = `${user}:${encodeURIComponent(PASSWORD)}@${host}:${port}`;
    return engine === 'postgres' ? `postgres://${account}/postgres` : `mysql://${account}/`;
  };
  const admin = {
    url: urlFor(engine === 'postgres' ? USER : MYSQL_ADMIN_USER, certificates ? 'localhost' : '127.0.0.1'),
    tls: certificates && { ca: await readFile(certificates.caFile, 'utf8') },
  };
  return {
    engine,
    port,
    folder,
    admin: (sql, database) => runSql(database ? new URL(`/${database}`, admin.url).href : admin.url, sql, admin.tls),
    caFile: certificates?.caFile,
    otherCaFile: certificates?.otherCaFile,
    ...throwawayDatabases(urlFor(USER, '127.0.0.1'), admin),
    async restart(how, whileDown) {
      if (stopped) throw new Error(`This ${engine} server has been stopped, and its data is gone.`);
      running = running.then(async (server) => {
        await server.stop(how === 'kill' ? 'SIGKILL' : prepared.signals.graceful, SHUTDOWN_TIMEOUT_MS);
        await whileDown?.();
        return launch(prepared, port, args);
      });
      await running;
    },
    async freeze() {
      const { pid } = await running;
      // Each of PostgreSQL's sessions is a process.
      const sessions =
        engine === 'postgres' ? await runSql(admin.url, 'select pid from pg_stat_activity', admin.tls) : [];
      const signalAll = (signal: NodeJS.Signals): void => {
        for (const one of [pid!, ...sessions.map((session) => Number(session.pid))]) {
          try {
            process.kill(one, signal);
          } catch {
            // A session that has ended.
          }
        }
      };
      signalAll('SIGSTOP');
      return () => signalAll('SIGCONT');
    },
    async stop() {
      stopped = true;
      const server = await running.catch(() => undefined);
      await server?.stop(prepared.signals.discard);
      await rm(folder, { recursive: true, force: true });
    },
  };
}

async function launchOnFreePort(
  prepared: PreparedServer,
  args: string[],
): Promise<{ server: TetheredProcess; port: number }> {
  for (let attempt = 1; ; attempt++) {
    const port = pickPort();
    try {
      return { server: await launch(prepared, port, args), port };
    } catch (error) {
      if (attempt === PORT_ATTEMPTS || !/address already in use/i.test(String(error))) throw error;
    }
  }
}

async function launch(prepared: PreparedServer, port: number, args: string[]): Promise<TetheredProcess> {
  const [program, ...ownArgs] = prepared.command(port);
  const server = spawnTethered(program, [...ownArgs, ...args], prepared.runOptions);
  const timer = setTimeout(() => void server.stop('SIGKILL'), START_TIMEOUT_MS);
  const ready = await server.prints(prepared.readyLine);
  clearTimeout(timer);
  if (ready) return server;
  throw new Error(`The database server did not start (${await server.exited}):\n${server.outputTail().slice(-3000)}`);
}
