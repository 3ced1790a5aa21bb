import { DatabaseError, isFault, TLS_WAYS_ON } from '../database-error';
import type { ServerTarget } from '../database-url';

/** Returns a function that connects with TLS or without, as the URL and the server agree. */
export function negotiateTls<Connection>(
  open: (withTls: boolean) => Promise<Connection>,
  { engine, socket, tls, label }: ServerTarget,
): () => Promise<Connection> {
  // PostgreSQL has no TLS on a Unix socket, and its own client passes over sslmode there.
  let when = engine === 'postgres' && socket?.startsWith('/') ? 'never' : tls.when;
  return async () => {
    const [asked, withTls] = [when, when === 'always' || when === 'offered'];
    try {
      return await open(withTls);
    } catch (refusal) {
      if (asked === 'offered' && (isFault(refusal, 'no_tls') || hasNoRuleForTls(refusal))) return open(false);
      if (asked !== 'demanded' || !(refusal instanceof DatabaseError)) throw refusal;
      // To an account that must use TLS, MySQL and MariaDB answer just as they do to a wrong password.
      const mayWantTls = refusal.fault === 'login' && engine === 'mysql';
      if (!mayWantTls && refusal.fault !== 'wants_tls' && refusal.fault !== 'needs_tls') throw refusal;
      const connection = await open(true).catch((error: unknown) => {
        throw afterBothFailed(refusal, error, label);
      });
      when = 'always';
      return connection;
    }
  };
}

/** PostgreSQL may have TLS, and still admit an account only without it. */
function hasNoRuleForTls(refusal: unknown): boolean {
  return isFault(refusal, 'login') && /pg_hba\.conf.*SSL (encryption|on)$/.test(refusal.reason);
}

function afterBothFailed(refusal: DatabaseError, withTls: unknown, label: string): unknown {
  if (isFault(withTls, 'no_tls')) {
    // PostgreSQL remarks on the missing encryption whenever it has no rule for a connection.
    if (refusal.fault !== 'wants_tls') return refusal;
    return new DatabaseError(
      'login',
      refusal.reason,
      label,
      'It offers no TLS either. Check its rules for who may connect.',
    );
  }
  if (!isFault(withTls, 'untrusted')) return withTls;
  const untrusted = `its certificate cannot be verified (${withTls.reason}). ${TLS_WAYS_ON}`;
  const advice =
    refusal.fault === 'login'
      ? `${refusal.advice} If they are right, the server wants TLS, and ${untrusted}`
      : `The server wants TLS, and ${untrusted}`;
  const orByKey =
    refusal.fault === 'needs_tls' ? ' On a network that you trust, allowPublicKeyRetrieval=true will do.' : '';
  return new DatabaseError(refusal.fault, refusal.reason, label, advice + orByKey);
}
