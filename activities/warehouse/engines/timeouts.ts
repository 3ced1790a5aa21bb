export const CONNECT_TIMEOUT_S = 10;

/** A wait for a lock that lasts longer gives up the transaction, which is then begun again. */
export const LOCK_TIMEOUT_S = 20;

/** The server ends a session that is silent for so long, which frees the locks of a frozen or vanished worker. */
export const IDLE_TIMEOUT_S = 300;
