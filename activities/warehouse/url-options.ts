import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../errors';
import { withFilesOfVariables, type TlsFiles } from './tls-variables';

export type ServerEngine = 'mysql' | 'postgres';

export interface Tls extends TlsFiles {
  /** `demanded`: only once the server has refused a plain connection. `offered`: unless the server has no TLS. */
  when: 'always' | 'offered' | 'demanded' | 'never';
  /** Whether the certificate must come from a trusted authority, and whether it must also name the host. */
  verify: 'host' | 'authority' | 'nothing';
}

export interface UrlOptions {
  host?: string;
  port?: number;
  socket?: string;
  user?: string;
  password?: string;
  database?: string;
  /** PostgreSQL's schema for the tables. By default, the first of the account's search path. */
  schema?: string;
  /** What PostgreSQL gets as `options`, by which some hosts route a connection. */
  serverOptions?: string;
  tls: Tls;
  channelBinding?: 'require' | 'prefer';
  allowPublicKeyRetrieval: boolean;
  connectTimeoutMs: number;
  /** The most connections that one process opens. */
  connectionLimit?: number;
}

/** From the weakest. `require` verifies as `verifyfull` does, but leaves room for an explicit `noverify`. */
const MODES = ['disable', 'allow', 'prefer', 'noverify', 'verifyca', 'require', 'verifyfull'] as const;
type Mode = (typeof MODES)[number];
const MODE_NAMES = 'verify-full, verify-ca, require, no-verify, prefer, allow or disable';

const MODE_SPELLINGS: Array<[Mode, RegExp]> = [
  ['disable', /^(disabled?|false|0)$/],
  ['allow', /^allow$/],
  ['prefer', /^prefer(red)?$/],
  ['noverify', /^noverify$/],
  ['verifyca', /^verifyca$/],
  // Other tools' words for not verifying are taken as a wish for TLS alone. If that fails, the error names no-verify.
  [
    'require',
    /^(required?|true|1|trust|skipverify|strict|acceptinvalidcerts|\{\s*("rejectunauthorized":\s*\w+)?\s*\})$/,
  ],
  ['verifyfull', /^verify(full|identity)$/],
];

/** Fleetmeter sets its own character set, time zone and pool, so these are understood and change nothing. */
const WITHOUT_EFFECT = new Set(
  `charset collation encoding clientencoding characterencoding connectioncollation useunicode timezone servertimezone
  connectiontimezone uselegacydatetimecode zerodatetimebehavior parsetime loc applicationname fallbackapplicationname
  autoreconnect reconnect pool pooltimeout pgbouncer preparethreshold cacheprepstmts rewritebatchedstatements
  rewritebatchedinserts serverversion targetsessionattrs keepalives keepalivesidle keepalivesinterval keepalivescount
  tcpkeepalive sslnegotiation uselibpqcompat trustservercertificate supa`.split(/\s+/),
);
const DEFAULT_CONNECT_TIMEOUT_MS = 10_000;
const MAX_CONNECT_TIMEOUT_MS = 3_600_000;

const plain = (word: string): string => word.toLowerCase().replace(/[-_]/g, '');
const isOn = (value: string): boolean => /^(true|1|yes|on)$/i.test(value);

/** Takes the spellings of both databases and their drivers. An unknown option is refused: a typo must not turn TLS off. */
export function readUrlOptions(
  params: Array<[string, string]>,
  engine: ServerEngine,
  cwd: string,
  env: NodeJS.ProcessEnv,
): UrlOptions {
  const options: Omit<UrlOptions, 'tls'> = {
    allowPublicKeyRetrieval: false,
    connectTimeoutMs: DEFAULT_CONNECT_TIMEOUT_MS,
  };
  const files: TlsFiles = {};
  const modes: { named?: Mode; implied: Mode[] } = { implied: [] };
  for (const [key, value] of params) {
    const option = plain(key);
    switch (option) {
      case 'ssl':
      case 'sslmode':
        modes.named = laterMode(modes.named, modeOf(key, value));
        break;
      case 'tls':
      case 'usessl':
      case 'sslaccept':
        modes.implied.push(modeOf(key, value));
        break;
      case 'requiressl':
      case 'verifyservercertificate':
      case 'sslverifycert':
      case 'sslverifyidentity':
        if (isOn(value)) modes.implied.push('require');
        break;
      case 'sslca':
      case 'sslrootcert':
        if (value === 'system' && !existsSync(resolve(cwd, value))) files.systemCas = true;
        else files.caFile = resolve(cwd, value);
        break;
      case 'sslcert':
        files.certFile = resolve(cwd, value);
        break;
      case 'sslkey':
        files.keyFile = resolve(cwd, value);
        break;
      case 'channelbinding':
        if (!/^(require|prefer|disable)$/.test(value)) throw badValue(key, 'require, prefer or disable');
        if (engine === 'postgres' && value !== 'disable') options.channelBinding = value as 'require' | 'prefer';
        break;
      case 'gssencmode':
        if (!/^(prefer|disable)$/.test(value)) throw badValue(key, 'prefer or disable');
        break;
      case 'allowpublickeyretrieval':
        options.allowPublicKeyRetrieval = /^(true|1)$/i.test(value);
        break;
      case 'host':
        // Only a path is a socket. Windows has its pipes under \\.\pipe.
        options[/[/\\]|\.sock$/.test(value) ? 'socket' : 'host'] = value || undefined;
        break;
      case 'socket':
      case 'socketpath':
      case 'unixsocket':
        options.socket = value || undefined;
        break;
      case 'port':
        options.port = wholeNumber(key, value, 1, 65_535);
        break;
      case 'user':
      case 'username':
        options.user = value;
        break;
      case 'password':
        options.password = value;
        break;
      case 'dbname':
      case 'database':
        options.database = value;
        break;
      case 'schema':
        options.schema = value || undefined;
        break;
      case 'currentschema':
      case 'searchpath':
        options.schema = firstSchema(value);
        break;
      case 'options':
        if (engine !== 'postgres') throw unknownOption(key, value, options);
        options.serverOptions = value;
        options.schema ??= firstSchema(/(?:-c ?|--)search[_-]path=(\S+)/.exec(value)?.[1] ?? '');
        break;
      case 'connecttimeout': {
        // MySQL's drivers for Java and Node count milliseconds under this very spelling. Zero means no limit.
        const unitMs = engine === 'mysql' && key === 'connectTimeout' ? 1 : 1000;
        const timeoutMs = wholeNumber(key, value, 0, Infinity) * unitMs || Infinity;
        options.connectTimeoutMs = Math.min(Math.max(timeoutMs, 1000), MAX_CONNECT_TIMEOUT_MS);
        break;
      }
      case 'connectionlimit':
        options.connectionLimit = wholeNumber(key, value, 1, Infinity);
        break;
      default:
        if (!WITHOUT_EFFECT.has(option)) throw unknownOption(key, value, options);
    }
  }

  const variables = engine === 'postgres' ? env : {};
  const modeOfVariables = modes.named || modes.implied.length > 0 ? undefined : readModeVariable(variables);
  // The strongest counts, so no variable weakens what the URL's other options imply, except to verify-ca.
  if (modeOfVariables) modes.implied.push(modeOfVariables);
  const impliesTls = Object.keys(files).length > 0 || options.channelBinding === 'require';
  if (impliesTls && modeOfVariables !== 'verifyca') modes.implied.push('require');
  const mode = modes.named ?? MODES.findLast((one) => modes.implied.includes(one)) ?? 'allow';
  const needsAuthority = mode === 'verifyca' || mode === 'verifyfull';
  const allFiles = withFilesOfVariables(files, variables, { cwd, needsAuthority });
  const tls = { ...allFiles, ...tlsOf(mode, allFiles) };
  // To libpq, allow differs from prefer only in which it tries first.
  if (mode === 'allow' && modeOfVariables === 'allow') tls.verify = tlsOf('prefer', allFiles).verify;
  if (options.channelBinding === 'require') {
    if (tls.when === 'never') throw new UsageError('channel_binding=require needs TLS, which sslmode turns off.');
    tls.when = 'always';
  }
  return { ...options, tls };
}

function modeOf(key: string, value: string): Mode {
  const mode = findMode(value);
  if (!mode) throw badValue(key, MODE_NAMES);
  return mode;
}

function readModeVariable({ PGSSLMODE, PGSSLROOTCERT }: NodeJS.ProcessEnv): Mode | undefined {
  if (!PGSSLMODE) return PGSSLROOTCERT === 'system' ? 'verifyfull' : undefined;
  const mode = findMode(PGSSLMODE);
  if (!mode) throw new UsageError(`PGSSLMODE must be ${MODE_NAMES}.`);
  return mode;
}

function findMode(value: string): Mode | undefined {
  return MODE_SPELLINGS.find(([, spelling]) => spelling.test(plain(value)))?.[0];
}

/** The later of two counts, but a vague one does not undo a definite one. */
function laterMode(earlier: Mode | undefined, later: Mode): Mode {
  if (earlier === undefined || earlier === 'disable') return later;
  return later === 'allow' || later === 'prefer' || (later === 'require' && earlier === 'noverify') ? earlier : later;
}

function tlsOf(mode: Mode, { caFile, systemCas }: Partial<Tls>): Pick<Tls, 'when' | 'verify'> {
  if (mode === 'disable') return { when: 'never', verify: 'host' };
  if (mode === 'allow') return { when: 'demanded', verify: 'host' };
  if (mode === 'noverify') return { when: 'always', verify: 'nothing' };
  // A public authority signs for anyone, so that only the name tells this server from another.
  const leastToVerify = systemCas ? 'host' : 'authority';
  // Who accepts plain text loses nothing by a certificate that is not verified. An authority that is named still counts.
  if (mode === 'prefer') return { when: 'offered', verify: caFile || systemCas ? leastToVerify : 'nothing' };
  return { when: 'always', verify: mode === 'verifyca' ? leastToVerify : 'host' };
}

/** The schema in which a search path makes tables, unless that is left to the account. */
function firstSchema(searchPath: string): string | undefined {
  const first = searchPath.split(',')[0]!.trim();
  const name = /^"(.*)"$/.exec(first)?.[1] ?? first.toLowerCase();
  return name === '' || name === '$user' ? undefined : name;
}

function wholeNumber(key: string, value: string, least: number, most: number): number {
  if (/^\d+$/.test(value) && Number(value) >= least && Number(value) <= most) return Number(value);
  throw badValue(key, `a whole number from ${least}${most === Infinity ? '' : ` to ${most}`}`);
}

function badValue(key: string, values: string): UsageError {
  return new UsageError(`The ${key} of the database URL must be ${values}.`);
}

function unknownOption(key: string, value: string, { password }: Partial<UrlOptions>): UsageError {
  // What follows an "&" or a "?" that was not escaped in a password is read as an option, and must not be shown.
  const mayBeSecret = !/^[a-z][\w.-]{0,39}$/i.test(key) || value.includes('@') || (password !== undefined && !value);
  return new UsageError(
    mayBeSecret
      ? 'The database URL has an unknown option, which may be part of its password. There, write & as %26 and ? as %3F.'
      : `The database URL has the unknown option "${key}". Correct it or leave it out. The main options are sslmode, ` +
          'sslrootcert, sslcert, sslkey, schema, socket, connect_timeout, connection_limit and allowPublicKeyRetrieval.',
  );
}
