import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@temporalio/client';
import type { MetricGauge } from '@temporalio/common';
import { Runtime } from '@temporalio/worker';
import { FleetmeterError, messageOf } from '../activities/errors';
import { isQueueing, lastGoodRunMs, readSetting, type Warehouse } from '../activities/warehouse';
import { readNightProblems } from '../activities/status';

const REFRESH_EVERY_MS = 5000;
const ANSWER_WITHIN_MS = 4000;

/** Read from the warehouse, so that every worker reports them, also after a restart. Returns a function that stops it. */
export function reportGauges(warehouse: Warehouse): () => void {
  const gauge = (name: string, description: string): MetricGauge =>
    Runtime.instance().metricMeter.createGauge(`fleetmeter_${name}`, 'int', undefined, description);
  const lastGoodRun = gauge('last_good_run_timestamp_seconds', 'When the last run that succeeded ended; 0 if none has');
  const healthy = gauge('nights_healthy', '1 while "status --check" passes, else 0');
  const stopped = new AbortController();
  const refresh = async (): Promise<void> => {
    for (;;) {
      // While the database is away the time keeps its value, and grows old as it should.
      const read = Promise.all([lastGoodRunMs(warehouse), readNightProblems(warehouse)]);
      const [timeMs, problems] = await inTime(read).catch(() => []);
      if (timeMs !== undefined) lastGoodRun.set(Math.floor((timeMs ?? 0) / 1000));
      healthy.set(Number(problems?.length === 0));
      await read.catch(() => undefined);
      await sleep(REFRESH_EVERY_MS, null, { signal: stopped.signal });
    }
  };
  refresh().catch(() => undefined);
  return () => stopped.abort();
}

/** Answers any GET with 200 while Temporal and the database answer, and else with 503 and the reason. */
export async function serveHealth(address: string, client: Client, warehouse: Warehouse): Promise<() => void> {
  const checks = {
    temporal: () => client.workflowService.describeNamespace({ namespace: client.options.namespace }),
    // While loads hold SQLite's one connection, they show that it is there.
    database: () =>
      warehouse.aside || !isQueueing(warehouse)
        ? readSetting({ ...warehouse, db: warehouse.aside ?? warehouse.db }, 'id')
        : Promise.resolve(),
  };
  const server = createServer((_request, response) => {
    const results = Object.entries(checks).map(async ([name, check]) => [
      name,
      await inTime<unknown>(check()).then(() => 'ok', messageOf),
    ]);
    void Promise.all(results).then((entries) => {
      response.writeHead(entries.every(([, state]) => state === 'ok') ? 200 : 503, {
        'content-type': 'application/json',
      });
      response.end(`${JSON.stringify(Object.fromEntries(entries))}\n`);
    });
  });
  const [, host, port] = /^\[?(.*?)\]?:(\d+)$/.exec(address)!;
  await once(server.listen(Number(port), host), 'listening').catch((error: unknown) => {
    throw new FleetmeterError(
      `Cannot serve the health check on ${address}: ${messageOf(error)}. Choose another address.`,
    );
  });
  return () => server.close().closeAllConnections();
}

function inTime<T>(answer: Promise<T>): Promise<T> {
  const late = sleep(ANSWER_WITHIN_MS, null, { ref: false }).then(() => Promise.reject(new Error('No answer.')));
  return Promise.race([answer, late]);
}
