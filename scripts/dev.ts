import type { Command } from 'commander';
import { FleetmeterError, UsageError } from '../activities/errors';
import { accepts } from '../worker/dev-server-file';
import { resolveSettings, type Settings } from '../worker/settings';
import { configuredTemporal, openStoredTemporal, type TemporalService } from '../worker/temporal-service';
import { commandLine } from './cli/format';
import { wholeNumber } from './cli/options';
import { print, tell } from './cli/terminal';
import { DEMO_NOTICE } from './run/open-resources';
import { addServeOptions, serve, type ServeFlags } from './run/serve';

const USUAL_PORT = 7233;
const USUAL_UI_PORT = 8233;

interface Flags extends ServeFlags {
  port?: number;
  uiPort?: number;
}

export function define(command: Command): void {
  addServeOptions(command, 'warn')
    .option('--port <n>', `Temporal's port (default: ${USUAL_PORT}, or a free one)`, wholeNumber(1, 65_535))
    .option('--ui-port <n>', `the Web UI's port (default: ${USUAL_UI_PORT}, or a free one)`, wholeNumber(1, 65_535))
    .action(dev);
}

async function dev(flags: Flags): Promise<void> {
  const settings = resolveSettings(flags);
  if (await configuredTemporal()) {
    throw new UsageError(
      `TEMPORAL_ADDRESS names a server, so other commands would not use this one. Unset it, or run "${commandLine('worker')}".`,
    );
  }
  if (settings.demo) tell(DEMO_NOTICE);
  await serve({
    settings,
    flags,
    openTemporal: () => startServer(settings, flags),
    onReady: ({ uiUrl, connection }) =>
      print(
        [
          `Web UI:     ${uiUrl}`,
          `Temporal:   ${connection.address}`,
          `Lake:       ${settings.demo ? 'the demo' : settings.source}`,
          `Warehouse:  ${settings.database.label}`,
          `Ready. Other commands with the state folder ${settings.home} use this server. Ctrl-C stops it.`,
        ].join('\n'),
      ),
  });
}

async function startServer({ home }: Settings, flags: Flags): Promise<TemporalService> {
  const ifFree = async (port: number): Promise<number | undefined> =>
    (await accepts(`127.0.0.1:${port}`)) ? undefined : port;
  const start = (port?: number, uiPort?: number): Promise<TemporalService> =>
    openStoredTemporal(home, {
      port: flags.port ?? port,
      uiPort: flags.uiPort ?? uiPort,
      publish: true,
      onNotice: tell,
    });
  // Another `dev` may take the usual ports between the look and the start.
  const service = await start(await ifFree(USUAL_PORT), await ifFree(USUAL_UI_PORT)).catch(() => start());
  if (service.own) return service;
  throw new FleetmeterError(
    `dev is already running in ${home}, with its Web UI at ${service.uiUrl}. For a second lake, run "${commandLine('worker')}".`,
  );
}
