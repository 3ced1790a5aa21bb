import { codeOf, FleetmeterError } from '../errors';
import type { Engine, Fault } from './engines/engine';

const NETWORK = /^(ECONN(REFUSED|RESET|ABORTED)|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH|ENOTFOUND|EAI_AGAIN|ENOENT)$/;
const MAX_REASON_CHARS = 300;

const WORDS: Partial<Record<Fault, [found: string, advice: string]>> = {
  contention: ['Another session holds a lock in', 'End that session, or run again later.'],
  unreachable: ['Cannot reach', 'Check that it is running, and the host and port in --database or DATABASE_URL.'],
  login: ['The login was refused by', 'Check the user and the password in --database or DATABASE_URL.'],
  untrusted: ['No trusted TLS connection to', 'Check the host name, and sslmode and sslrootcert in the URL.'],
  needs_tls: [
    'The password cannot be sent safely to',
    'Add ?sslmode=verify-full to the URL or, on a network that you trust, ?allowPublicKeyRetrieval=true.',
  ],
  no_database: ['Cannot use', 'Create it with CREATE DATABASE and grant the user its rights, or correct its name.'],
  no_privilege: ['Not allowed to use', 'Loading needs the rights to read, write, and create tables and views.'],
  no_space: ['No space is left for', 'Free some, and run again.'],
};

/** A driver's error in words for a user: the reason first, and no statement, value or password. */
export class DatabaseError extends FleetmeterError {
  override name = 'DatabaseError';
  readonly fault: Fault;

  constructor(error: unknown, reason: string, engine: Engine, label: string) {
    const fault = faultOf(error, reason, engine);
    const [found, advice] = WORDS[fault] ?? ['A statement failed in', ''];
    const firstSentence = reason.slice(0, MAX_REASON_CHARS).replace(/\.( [A-Z].*)?$/s, '');
    super(`${found} the database ${label}: ${firstSentence}. ${advice}`.trim(), {
      retryable: fault === 'contention' || fault === 'unreachable',
    });
    this.fault = fault;
  }
}

function faultOf(error: unknown, reason: string, engine: Engine): Fault {
  if (NETWORK.test(codeOf(error) ?? '')) return 'unreachable';
  if (reason.includes('RSA public key')) return 'needs_tls';
  if (/certificate|does not support (SSL|secure connection)|SSL routines/i.test(reason)) return 'untrusted';
  return engine.faultOf(error);
}

export function isFault(error: unknown, fault: Fault): boolean {
  return error instanceof DatabaseError && error.fault === fault;
}
