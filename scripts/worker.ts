import type { Command } from 'commander';
import { resolveSettings } from '../worker/settings';
import { findTemporal } from '../worker/temporal-service';
import { addServeOptions, serve, type ServeFlags } from './run/serve';
import { needsLastingTemporal } from './run/start-detached';

export function define(command: Command): void {
  addServeOptions(command, 'info').action(async (flags: ServeFlags) => {
    const settings = resolveSettings(flags);
    const service = await findTemporal(settings.home);
    if (!service) throw needsLastingTemporal('A worker');
    await serve({ settings, flags, openTemporal: () => Promise.resolve(service) });
  });
}
