export { ingest, progressQuery } from './ingest';
export { nightly } from './nightly';
