// Runs Temporal's own development server on loopback, and fetches it first if the machine has none.
// The server lives no longer than the process that started it.
export { startLocalTemporal, type LocalTemporalOptions } from './start-local-temporal';
