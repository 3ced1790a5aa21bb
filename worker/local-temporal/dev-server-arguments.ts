const DYNAMIC_CONFIG: Record<string, string | number | boolean> = {};

/** The command line of `temporal` for a server and Web UI on loopback. */
export function devServerArguments(server: { port: number; uiPort: number; dbFile?: string }): string[] {
  return [
    ...['server', 'start-dev', '--ip', '127.0.0.1', '--port', `${server.port}`, '--ui-port', `${server.uiPort}`],
    ...['--ui-disable-news-fetch', '--log-level', 'error', '--color', 'never'],
    // The user's profiles are for their own servers, and a broken one would stop this one.
    ...['--disable-config-env', '--disable-config-file'],
    // Without these pragmas every commit waits for the disk, which more than halves the rate of activities.
    ...(server.dbFile
      ? ['--db-filename', server.dbFile, '--sqlite-pragma', 'journal_mode=wal', '--sqlite-pragma', 'synchronous=1']
      : []),
    ...Object.entries(DYNAMIC_CONFIG).flatMap(([key, value]) => [
      '--dynamic-config-value',
      `${key}=${JSON.stringify(value)}`,
    ]),
  ];
}
