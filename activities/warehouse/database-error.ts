import { codeOf, FleetmeterError, messageOf } from '../errors';
import type { Engine, Fault } from './engines/engine';

const NETWORK = /^(ECONN(REFUSED|RESET|ABORTED)|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH|ENOTFOUND|EAI_AGAIN|ENOENT)$/;
/** The servers' own words, and those of the proxies that hosts put before them. They share no code. */
const WANTS_TLS =
  /insecure transport|connection is insecure|(SSL|TLS)( connection)?( is)? required|must use (SSL|TLS)|no encryption|SSL off/i;
const MAX_REASON_CHARS = 300;

export const TLS_WAYS_ON =
  "Add sslmode=verify-ca&sslrootcert=FILE to the URL, with the certificate of the server's authority, " +
  'or sslmode=no-verify to encrypt without checking who answers.';

/** What was found, and what to do about it unless the engine knows better. */
const WORDS: Partial<Record<Fault, [found: string, advice: string]>> = {
  contention: ['Another session holds a lock in', 'End that session, or run again later.'],
  unreachable: ['Cannot reach', 'Check that it is running, and the host and port in --database or DATABASE_URL.'],
  read_only: [
    'Cannot write just now to',
    'A failover ends by itself. If this lasts, check that the URL names the primary, and not a replica.',
  ],
  no_connection: ['No connection is free on', ''],
  login: ['The login was refused by', 'Check the user and the password in --database or DATABASE_URL.'],
  untrusted: ['No trusted TLS connection to', `Check the host name. ${TLS_WAYS_ON}`],
  no_tls: [
    'No trusted TLS connection to',
    'Turn TLS on in the server or, on a network that you trust, set sslmode=disable.',
  ],
  wants_tls: ['TLS is required by', 'Set sslmode=verify-full in the URL.'],
  needs_tls: [
    'The password cannot be sent safely to',
    'Add ?sslmode=verify-full to the URL or, on a network that you trust, ?allowPublicKeyRetrieval=true.',
  ],
  no_database: ['Cannot use', 'Create it with CREATE DATABASE and grant the user its rights, or correct its name.'],
  no_privilege: ['Not allowed to use', ''],
  broken_view: [
    'A view is broken in',
    'That follows a restore under another account. Run start-workflow or restart a worker, which mends the views.',
  ],
  no_space: ['No space is left for', 'Free some, and run again.'],
};
const PASSING: Fault[] = ['contention', 'unreachable', 'read_only', 'no_connection'];

/** A driver's error in words for a user: the reason first, and no statement, value or password. */
export class DatabaseError extends FleetmeterError {
  override name = 'DatabaseError';
  readonly fault: Fault;
  /** The first sentence of what the driver said. */
  readonly reason: string;
  readonly advice: string;

  constructor(fault: Fault, reason: string, label: string, advice?: string) {
    const [found, usualAdvice] = WORDS[fault] ?? ['A statement failed in', ''];
    const firstSentence = reason.slice(0, MAX_REASON_CHARS).replace(/\.( [A-Z].*)?$/s, '');
    super(`${found} the database ${label}: ${firstSentence}. ${advice ?? usualAdvice}`.trim(), {
      retryable: PASSING.includes(fault),
    });
    this.fault = fault;
    this.reason = firstSentence;
    this.advice = advice ?? usualAdvice;
  }
}

/** Sorts what a driver threw in connecting or, with `sql`, in running that statement. */
export function explainError(error: unknown, engine: Engine, label: string, sql?: string): DatabaseError {
  if (error instanceof DatabaseError) return error;
  // Knex puts the whole statement before the reason.
  const message = messageOf(error);
  const reason = sql !== undefined && message.startsWith(`${sql} - `) ? message.slice(sql.length + 3) : message;
  const fault = sql === undefined ? connectFault(error, reason, engine) : statementFault(error, engine);
  return new DatabaseError(fault, reason, label, engine.advice[fault]);
}

function connectFault(error: unknown, reason: string, engine: Engine): Fault {
  if (NETWORK.test(codeOf(error) ?? '')) return 'unreachable';
  if (reason.includes('RSA public key')) return 'needs_tls';
  if (WANTS_TLS.test(reason)) return 'wants_tls';
  if (/does not support (SSL|secure connection)/i.test(reason)) return 'no_tls';
  const fault = engine.faultOf(error);
  // A server that misses the client's certificate speaks of one too.
  return fault !== 'login' && /certificate|SSL routines/i.test(reason) ? 'untrusted' : fault;
}

function statementFault(error: unknown, engine: Engine): Fault {
  const fault = engine.faultOf(error);
  // This session has logged in. The login that MySQL now refuses is that of the account which made a view.
  if (fault === 'login') return 'broken_view';
  return fault === 'other' && NETWORK.test(codeOf(error) ?? '') ? 'unreachable' : fault;
}

export function isFault(error: unknown, fault: Fault): error is DatabaseError {
  return error instanceof DatabaseError && error.fault === fault;
}
