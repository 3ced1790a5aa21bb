import { devNull } from 'node:os';

/** The ports that are chosen here. The server finds free ones for its internal services. */
export interface ServerPorts {
  grpc: number;
  http: number;
  ui: number;
}

/** The command line of `temporal` for a server and Web UI on loopback. */
export function devServerArguments(ports: ServerPorts, dbFile?: string): string[] {
  return [
    ...['server', 'start-dev', '--ip', '127.0.0.1'],
    ...['--port', `${ports.grpc}`, '--http-port', `${ports.http}`, '--ui-port', `${ports.ui}`],
    ...['--ui-disable-news-fetch', '--log-level', 'error', '--color', 'never'],
    // The user's profiles are for their own servers, and a broken one would stop this one.
    ...['--disable-config-env', '--disable-config-file', '--env-file', devNull],
    // Without these pragmas every commit waits for the disk, which more than halves the rate of activities.
    ...(dbFile
      ? ['--db-filename', dbFile, '--sqlite-pragma', 'journal_mode=wal', '--sqlite-pragma', 'synchronous=1']
      : []),
  ];
}
