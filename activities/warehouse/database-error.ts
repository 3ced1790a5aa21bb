import { FleetmeterError } from '../errors';

/** What went wrong, in terms that are the same on every engine. */
export type Fault =
  | 'contention'
  | 'unreachable'
  | 'read_only'
  | 'no_connection'
  | 'login'
  | 'untrusted'
  /** The server offers none. */
  | 'no_tls'
  /** The server takes no plain connection. */
  | 'wants_tls'
  /** MySQL would take a plain one, but the password cannot be sent safely on it. */
  | 'needs_tls'
  | 'no_database'
  | 'no_table'
  | 'no_privilege'
  | 'no_space'
  | 'already_exists'
  | 'broken_view'
  // Settings of the server that stand in the way.
  | 'packet_limit'
  | 'time_limit'
  | 'statement_logging'
  | 'encoding'
  | 'other';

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
const RETRYABLE: Fault[] = ['contention', 'unreachable', 'read_only', 'no_connection'];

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
      retryable: RETRYABLE.includes(fault),
    });
    this.fault = fault;
    this.reason = firstSentence;
    this.advice = advice ?? usualAdvice;
  }
}

export function isFault(error: unknown, fault: Fault): error is DatabaseError {
  return error instanceof DatabaseError && error.fault === fault;
}
