import { codeOf, messageOf } from '../../errors';
import { DatabaseError, type Fault } from '../database-error';
import type { Engine } from '../engines/engine';

const NETWORK = /^(ECONN(REFUSED|RESET|ABORTED)|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH|ENOTFOUND|EAI_AGAIN|ENOENT)$/;
/** The servers' own words, and those of the proxies that hosts put before them. They share no code. */
const WANTS_TLS =
  /insecure transport|connection is insecure|(SSL|TLS)( connection)?( is)? required|must use (SSL|TLS)|no encryption|SSL off/i;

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
