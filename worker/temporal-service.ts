import type { ClientConnectConfig } from '@temporalio/envconfig';
import { messageOf, UsageError } from '../activities/errors';
import { claimHistory, findDevServer, type DevServer } from './dev-server-file';
import { startLocalTemporal, type LocalTemporalOptions } from './local-temporal';

/** A Temporal service and how to reach it. */
export interface TemporalService {
  connection: ClientConnectConfig['connectionOptions'] & { address: string };
  namespace: string;
  /** Null if it cannot be known. */
  uiUrl: string | null;
  /** Set for a server that this process started, which ends with it. */
  own?: { stop(): Promise<void>; exited: Promise<void> };
}

/** The service that the SDK's variables or configuration file name, else that of a `dev` in this state folder. */
export async function findTemporal(home: string): Promise<TemporalService | null> {
  const configured = await configuredTemporal();
  if (configured) return configured;
  const dev = await findDevServer(home);
  return dev && localService(dev);
}

/** A server for this command alone. It keeps nothing, so any number can run side by side. */
export async function startThrowawayTemporal(onNotice: (line: string) => void): Promise<TemporalService> {
  const server = await startLocalTemporal({ onNotice });
  return { ...localService(server), own: server };
}

/** The server on the state folder's own history: that of a running `dev`, or else one started here. */
export async function openStoredTemporal(
  home: string,
  { publish, ...options }: Omit<LocalTemporalOptions, 'dbFile'> & { publish: boolean },
): Promise<TemporalService> {
  const claim = await claimHistory(home);
  if ('address' in claim) return localService(claim);
  try {
    const server = await startLocalTemporal({ ...options, dbFile: claim.dbFile });
    if (publish) claim.publish(server);
    const stop = (): Promise<void> => server.stop().finally(() => claim.release());
    return { ...localService(server), own: { stop, exited: server.exited } };
  } catch (error) {
    claim.release();
    throw error;
  }
}

export async function configuredTemporal(): Promise<TemporalService | null> {
  // Reading the configuration costs start-up time, and only a variable can select it: a profile on disk that was made for
  // some other program must not receive Fleetmeter's runs.
  const { TEMPORAL_ADDRESS, TEMPORAL_PROFILE, TEMPORAL_CONFIG_FILE, FLEETMETER_UI_URL } = process.env;
  if (!TEMPORAL_ADDRESS && !TEMPORAL_PROFILE && !TEMPORAL_CONFIG_FILE) return null;
  const { loadClientConnectConfig } = await import('@temporalio/envconfig');
  let config: ClientConnectConfig;
  try {
    config = loadClientConnectConfig();
  } catch (error) {
    // Only the first line: a TOML error goes on to quote the file, which may hold an API key.
    throw new UsageError(`The TEMPORAL_* settings cannot be used: ${messageOf(error).split('\n')[0]}`);
  }
  const address = config.connectionOptions.address || '127.0.0.1:7233';
  if (!/^([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?$/i.test(address)) {
    throw new UsageError('TEMPORAL_ADDRESS must be a host and a port with no scheme, as in localhost:7233.');
  }
  return {
    connection: { ...config.connectionOptions, address },
    namespace: config.namespace || 'default',
    uiUrl: FLEETMETER_UI_URL?.replace(/\/+$/, '') || usualUiUrl(address),
  };
}

/** Temporal's own development server puts its Web UI 1,000 ports up. */
function usualUiUrl(address: string): string | null {
  if (/\.(tmprl\.cloud|api\.temporal\.io)(:|$)/.test(address)) return 'https://cloud.temporal.io';
  const local = /^(localhost|127\.0\.0\.1)(?::(\d+))?$/.exec(address);
  return local && `http://${local[1]}:${Number(local[2] ?? 7233) + 1000}`;
}

function localService({ address, uiUrl }: DevServer): TemporalService {
  return { connection: { address }, namespace: 'default', uiUrl };
}

export function uiLink(service: TemporalService, kind: 'workflows' | 'schedules', id: string): string | null {
  const [namespace, name] = [service.namespace, id].map(encodeURIComponent);
  return service.uiUrl && `${service.uiUrl}/namespaces/${namespace}/${kind}/${name}`;
}
