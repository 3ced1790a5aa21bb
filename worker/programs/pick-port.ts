import { randomInt } from 'node:crypto';

/**
 * A port that is very likely free; the caller tries another if it is not. Asking the system would be no surer, since
 * the port must be let go before the server can take it. These lie below the range that outgoing connections draw on.
 */
export function pickPort(): number {
  return randomInt(20_000, 32_768);
}
