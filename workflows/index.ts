export { ingest, progressQuery } from './ingest';
export { notify } from './night-report';
export { nightly, retryNight } from './nightly';
