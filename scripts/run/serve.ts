import { statSync } from 'node:fs';
import type { LogLevel } from '@temporalio/worker';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { FleetmeterError } from '../../activities/errors';
import type { Resources } from '../../activities/runtime';
import { connectWarehouse } from '../../activities/warehouse';
import { checkLake } from '../../activities/warehouse/writing';
import { announceDev } from '../../worker/running-devs';
import { notifyUrl, resolveWorkSettings, type Settings, type WorkSettings } from '../../worker/settings';
import { taskQueueOf } from '../../worker/task-queue';
import type { TemporalService } from '../../worker/temporal-service';
import { stopSignal, withCleanup } from '../cli/cleanup';
import { concurrencyOption, wholeNumber } from '../cli/options';
import { tell } from '../cli/terminal';
import { checkResources, openMap, openSource } from './open-resources';
import { addWorkOptions, type WorkFlags } from './work-options';

export interface ServeFlags extends WorkFlags {
  concurrency?: number;
  metrics?: string;
  health?: string;
  drainSeconds: number;
  logLevel: string;
}

interface Serving {
  settings: Settings;
  flags: ServeFlags;
  /** Called once the lake and the warehouse have been found in order. */
  openTemporal: () => Promise<TemporalService>;
  onReady?: (service: TemporalService) => void;
}

/** The flags that `worker` and `dev` share. */
export function addServeOptions(command: Command, logLevel: string): Command {
  return addWorkOptions(command)
    .addOption(concurrencyOption('how many activities this worker runs at once (default: 4)'))
    .option(
      '--metrics <[ip:]port>',
      'serve Prometheus metrics at /metrics, on loopback unless an IP is given',
      listenAddress,
    )
    .option('--health <[ip:]port>', 'serve a health check at /health, on loopback unless an IP is given', listenAddress)
    .option(
      '--drain-seconds <n>',
      'how long running activities may take to finish at SIGTERM',
      wholeNumber(0, 86_400),
      25,
    )
    .addOption(
      new Option('--log-level <level>', 'the least that is logged')
        .choices(['debug', 'info', 'warn', 'error'])
        .default(logLevel),
    );
}

function listenAddress(text: string): string {
  const [, host = '127.0.0.1', port] = /^(?:([\d.]+|\[[\da-f:]+\]):)?(\d+)$/i.exec(text) ?? [];
  if (!port || Number(port) > 65_535) throw new InvalidArgumentError('Write it like 9464 or 0.0.0.0:9464.');
  return `${host}:${port}`;
}

/** Runs a worker until SIGINT or SIGTERM, and lets it drain. */
export function serve({ settings, flags, openTemporal, onReady }: Serving): Promise<void> {
  return withCleanup(async (defer) => {
    const work = resolveWorkSettings(flags, settings);
    const given = timesOf(work);
    const secrets = { notifyUrl: notifyUrl() };
    const lake = await openSource(settings, work);
    defer(() => lake.close());
    const warehouse = await connectWarehouse(settings.database, 'write', { onNotice: tell });
    defer(() => warehouse.close());
    await checkLake(warehouse, lake);
    const roads = await openMap(work.roads, defer);
    const resources = { lake, warehouse, mapping: work.mapping, roads, given, stallMs: flags.stallAfter, ...secrets };
    await checkResources(resources);
    const service = await openTemporal();
    defer(() => service.own?.stop());

    const { connectClient } = await import('../../worker/connect-client');
    const { installRuntime, prepareWorker } = await import('../../worker/prepare-worker');
    const { reportGauges, serveHealth } = await import('../../worker/monitoring');
    // Its error messages are better than those of the worker's own connection.
    const client = await connectClient(service);
    defer(() => client.connection.close());
    const logger = installRuntime({ logLevel: flags.logLevel.toUpperCase() as LogLevel, metrics: flags.metrics });
    if (flags.metrics) defer(reportGauges(warehouse));

    const stopped = stopSignal();
    const taskQueue = taskQueueOf(settings);
    const [slots, drainMs] = [flags.concurrency, flags.drainSeconds * 1000];
    const startWorker = await prepareWorker({
      service,
      taskQueue,
      resources,
      shared: Promise.resolve(),
      slots,
      threads: flags.threads,
      drainMs,
    });
    if (flags.health) defer(await serveHealth(flags.health, client, warehouse));
    if (service.own) defer(await announceDev(settings));
    const worker = startWorker();
    logger.info(settings.demo ? 'Worker ready, on the demo lake' : 'Worker ready', {
      lake: lake.location,
      warehouse: warehouse.label,
      taskQueue,
      notices: secrets.notifyUrl !== undefined,
      address: service.connection.address,
      namespace: service.namespace,
    });
    onReady?.(service);
    const serverEnded = service.own?.exited.then(() => {
      throw new FleetmeterError(
        'The local Temporal server ended by itself. Start this command again: its history is kept.',
      );
    });
    await Promise.race([stopped, worker.ended, ...(serverEnded ? [serverEnded] : [])]);
    await worker.stop();
  });
}

/** To do without a mapping or a map is chosen at the start. */
function timesOf({ mappingFile, roads }: WorkSettings): Resources['given'] {
  const startedMs = Date.now();
  const writtenMs = (file: string | undefined): number =>
    Math.min(startedMs, (file === undefined ? null : statSync(file, { throwIfNoEntry: false })?.mtimeMs) ?? Infinity);
  return {
    startedMs,
    mapping: writtenMs(mappingFile),
    map: writtenMs(typeof roads === 'object' ? roads.map : undefined),
  };
}
