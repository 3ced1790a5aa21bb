import { resolve } from 'node:path';
import { UsageError } from '../errors';

export interface Tls {
  /** Whether the certificate must also name the host. Its chain is always verified. */
  verifyHost: boolean;
  caFile?: string;
  certFile?: string;
  keyFile?: string;
}

export interface ServerTarget {
  engine: 'mysql' | 'postgres';
  host: string;
  port: number;
  socket?: string;
  user?: string;
  password?: string;
  database: string;
  tls: Tls | null;
  allowPublicKeyRetrieval: boolean;
  /** The URL with no user, password or options: safe to show, and the same for all who use this database. */
  label: string;
}

export interface FileTarget {
  engine: 'sqlite';
  file: string;
  label: string;
}

export type DatabaseTarget = ServerTarget | FileTarget;

const SERVERS = new Map<string, { engine: ServerTarget['engine']; port: number }>([
  ['mysql', { engine: 'mysql', port: 3306 }],
  ['mariadb', { engine: 'mysql', port: 3306 }],
  ['postgres', { engine: 'postgres', port: 5432 }],
  ['postgresql', { engine: 'postgres', port: 5432 }],
]);
const FORMS = 'Use mysql://USER:PASSWORD@HOST/DATABASE, postgres://USER:PASSWORD@HOST/DATABASE or sqlite:PATH.';

/** No error from here quotes the URL: in one that cannot be read, the password may be anywhere. */
export function parseDatabaseUrl(text: string, cwd: string = process.cwd()): DatabaseTarget {
  const scheme = /^([a-z][a-z0-9+]*):(?=\/\/)|^(sqlite):/i.exec(text.trim());
  const name = (scheme?.[1] ?? scheme?.[2])?.toLowerCase();
  if (name === undefined) throw new UsageError(`The database URL has no scheme. ${FORMS}`);
  if (name === 'sqlite') return fileTarget(text.trim().replace(/^sqlite:(\/\/)?/i, ''), cwd);
  const server = SERVERS.get(name);
  if (!server) throw new UsageError(`The database URL has the unknown scheme "${name}". ${FORMS}`);

  const url = URL.canParse(text) ? new URL(text) : null;
  if (!url || url.hash || url.pathname.includes('@') || (url.search.includes('@') && !url.username)) throw malformed();
  const database = decode(url.pathname.slice(1));
  if (!database) throw new UsageError(`The database URL names no database. ${FORMS}`);
  const host = url.hostname.toLowerCase() || 'localhost';
  const port = Number(url.port || server.port);
  const options = readOptions(url.searchParams, cwd);
  return {
    engine: server.engine,
    host: host.replace(/^\[|\]$/g, ''),
    port,
    user: decode(url.username) || undefined,
    password: decode(url.password) || undefined,
    database,
    ...options,
    label: `${server.engine}://${host}:${port}/${database}${options.socket ? `?socket=${options.socket}` : ''}`,
  };
}

function fileTarget(path: string, cwd: string): FileTarget {
  if (!path || path === ':memory:') throw new UsageError('An SQLite warehouse needs a file, as in sqlite:fleet.db.');
  const file = resolve(cwd, path);
  return { engine: 'sqlite', file, label: `sqlite:${file}` };
}

function malformed(): UsageError {
  return new UsageError(
    `The database URL cannot be read. ${FORMS} In a password, write / as %2F, # as %23, ? as %3F and % as %25.`,
  );
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw malformed();
  }
}

/** Takes MySQL's and PostgreSQL's spellings alike. An unknown option is refused, so that a typo cannot turn TLS off. */
function readOptions(
  params: URLSearchParams,
  cwd: string,
): Pick<ServerTarget, 'socket' | 'tls' | 'allowPublicKeyRetrieval'> {
  const files: Omit<Tls, 'verifyHost'> = {};
  let mode: string | undefined;
  const others: { socket?: string; allowPublicKeyRetrieval: boolean } = { allowPublicKeyRetrieval: false };
  const plain = (word: string): string => word.toLowerCase().replace(/[-_]/g, '');
  for (const [key, value] of params) {
    const option = plain(key);
    if (option === 'ssl' || option === 'sslmode') mode = plain(value);
    else if (option === 'sslca' || option === 'sslrootcert') files.caFile = resolve(cwd, value);
    else if (option === 'sslcert') files.certFile = resolve(cwd, value);
    else if (option === 'sslkey') files.keyFile = resolve(cwd, value);
    else if (option === 'socket' || option === 'socketpath' || option === 'host') others.socket = value;
    else if (option === 'allowpublickeyretrieval') others.allowPublicKeyRetrieval = /^(true|1)$/i.test(value);
    else {
      throw new UsageError(
        'The database URL has an unknown option. The options are sslmode, sslrootcert, sslcert, sslkey, socket ' +
          'and allowPublicKeyRetrieval.',
      );
    }
  }
  mode ??= Object.keys(files).length > 0 ? 'verifyfull' : 'disable';
  if (/^(disabled?|false|0)$/.test(mode)) return { ...others, tls: null };
  if (/^(required?|true|1|verify(full|identity|ca))$/.test(mode)) {
    return { ...others, tls: { verifyHost: mode !== 'verifyca', ...files } };
  }
  throw new UsageError(
    'The sslmode of the database URL must be verify-full, verify-ca or disable: TLS always verifies the certificate.',
  );
}
