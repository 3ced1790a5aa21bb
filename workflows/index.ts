export { ingest, progressQuery } from './ingest';
export { notify } from './notify';
export { nightly, retryNight } from './nightly';
