import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { UsageError } from '../errors';
import { readUrlOptions, type ServerEngine, type UrlOptions } from './url-options';

export interface ServerTarget extends UrlOptions {
  engine: ServerEngine;
  host: string;
  port: number;
  database: string;
  /**
   * The URL with no user, password or options: safe to show, and the same for all who use this warehouse. The names of
   * task queues and schedules come from it, so it must never change for a URL that has worked.
   */
  label: string;
}

export interface FileTarget {
  engine: 'sqlite';
  file: string;
  label: string;
}

export type DatabaseTarget = ServerTarget | FileTarget;

/** SQLAlchemy puts its driver after a plus. `+srv` is no driver, but another way to find the host. */
const SCHEMES: Array<[ServerEngine, RegExp]> = [
  ['mysql', /^(mysql2?|mariadb)(\+(?!srv$)\w+)?$/],
  ['postgres', /^(postgres(ql)?|pgsql|postgis)(\+(?!srv$)\w+)?$/],
];
const DEFAULT_PORTS = { mysql: 3306, postgres: 5432 };
const FORMS = 'Use mysql://USER:PASSWORD@HOST/DATABASE, postgres://USER:PASSWORD@HOST/DATABASE or sqlite:PATH.';

/** No error from here quotes the URL: in one that cannot be read, the password may be anywhere. */
export function parseDatabaseUrl(
  given: string,
  cwd: string = process.cwd(),
  env: NodeJS.ProcessEnv = process.env,
): DatabaseTarget {
  const isJdbc = /^jdbc:/i.test(given.trim());
  const text = given.trim().replace(/^jdbc:/i, '');
  const sqlite = /^sqlite3?:(\/\/)?/i.exec(text);
  if (sqlite) return fileTarget(text.slice(sqlite[0].length), cwd);
  const scheme = /^([a-z][\w+]*):(?=\/\/)/i.exec(text)?.[1]?.toLowerCase();
  if (scheme === undefined) throw new UsageError(`The database URL has no scheme. ${FORMS}`);
  const engine = SCHEMES.find(([, pattern]) => pattern.test(scheme))?.[0];
  if (!engine) throw new UsageError(`The database URL has the unknown scheme "${scheme}". ${FORMS}`);

  const url = readUrl(`${engine}${text.slice(scheme.length)}`);
  const options = readUrlOptions(optionsOf(url, isJdbc), engine, cwd, env);
  const database = options.database ?? decode(url.pathname.slice(1));
  if (!database) throw new UsageError(`The database URL names no database. ${FORMS}`);
  if (engine === 'mysql' && options.schema !== undefined && options.schema !== database) {
    throw new UsageError('The option "schema" of the database URL is for PostgreSQL. On MySQL, name the database.');
  }

  // libpq takes the folder of a socket as the host, with its slashes escaped.
  const inFolder = /^%2f/i.test(url.hostname);
  const socket = options.socket ?? (inFolder ? decode(url.hostname) : undefined);
  const urlHost = (!inFolder && url.hostname.toLowerCase()) || 'localhost';
  const host = options.host?.toLowerCase() ?? urlHost;
  if (host.includes(',')) throw severalHosts();
  const port = options.port ?? Number(url.port || DEFAULT_PORTS[engine]);
  const schema = engine === 'postgres' ? options.schema : undefined;
  // On PostgreSQL, `host=NAME` has always gone into the label as a socket.
  const [labelHost, labelSocket] = engine === 'postgres' ? [urlHost, socket ?? options.host] : [host, socket];
  const place = [labelSocket && `socket=${labelSocket}`, schema && schema !== 'public' && `schema=${schema}`]
    .filter(Boolean)
    .join('&');
  return {
    ...options,
    engine,
    host: host.replace(/^\[|\]$/g, ''),
    port,
    socket,
    schema,
    user: options.user ?? (decode(url.username) || undefined),
    password: options.password ?? (decode(url.password) || undefined),
    database,
    label: `${engine}://${labelHost}:${port}/${database}${place && `?${place}`}`,
  };
}

function fileTarget(path: string, cwd: string): FileTarget {
  if (!path || path === ':memory:') throw new UsageError('An SQLite warehouse needs a file, as in sqlite:fleet.db.');
  let file = resolve(cwd, path);
  // Earlier versions took every character as it stood. A warehouse that they made under such a name stays in use.
  if (!existsSync(file)) {
    const option = /\?([\w-]+)=[^/]*$/.exec(path)?.[1];
    if (option) throw new UsageError(`The database URL has the unknown option "${option}". SQLite takes only a path.`);
    // No shell expands a tilde that follows a colon.
    if (/^~[/\\]/.test(path)) file = join(homedir(), path.slice(1));
  }
  return { engine: 'sqlite', file, label: `sqlite:${file}` };
}

function readUrl(text: string): URL {
  if (/^\w+:\/\/([^/?]*@)?[\w.-]+:\d+,[^@]*$/.test(text)) throw severalHosts();
  // With a socket, libpq and SQLAlchemy leave the host out after a user or before a port, which no URL may.
  const whole = text.replace(/^(\w+:\/\/(?:[^/?#]*@)?)(?=(?::\d+)?(?:\/[^@?]*)?(?:\?|$))/, '$1localhost');
  const url = URL.canParse(whole) ? new URL(whole) : null;
  if (!url || url.hash || url.pathname.includes('@')) throw malformed();
  return url;
}

function optionsOf(url: URL, isJdbc: boolean): Array<[string, string]> {
  // A plus stands for a space in JDBC's passwords, and for itself in libpq's.
  const search = isJdbc
    ? url.search
    : url.search.replace(/[?&]password=[^&]*/gi, (pair) => pair.replaceAll('+', '%2B'));
  // Any other "@" here ends a password that held a "?", so that what looks like options is part of it.
  const others = search.replace(/[?&](user(name)?|password)=[^&]*/gi, '');
  if (others.includes('@') && !url.username) throw malformed();
  return [...new URLSearchParams(search)];
}

function malformed(): UsageError {
  return new UsageError(
    `The database URL cannot be read. ${FORMS} In a password, write / as %2F, # as %23, ? as %3F and % as %25.`,
  );
}

function severalHosts(): UsageError {
  return new UsageError('The database URL names several hosts. Name the one address that leads to the primary.');
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw malformed();
  }
}

/** The files of this machine that a database is kept in. */
export function filesOfDatabase({ label }: { label: string }): string[] {
  const file = /^sqlite:(.+)/s.exec(label)?.[1];
  return file === undefined ? [] : ['', '-wal', '-shm', '-journal'].map((ending) => file + ending);
}
