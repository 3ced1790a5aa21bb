import { Runtime } from '@temporalio/worker';
import { lastGoodRunMs, type Warehouse } from '../activities/warehouse';

const REFRESH_EVERY_MS = 5000;

/** Read from the warehouse, so that every worker reports it, also after a restart. Returns a function that stops it. */
export function reportLastGoodRun(warehouse: Warehouse): () => void {
  const gauge = Runtime.instance().metricMeter.createGauge(
    'fleetmeter_last_good_run_timestamp_seconds',
    'int',
    undefined,
    'When the last run that succeeded ended; 0 if none has',
  );
  const refresh = (): void => {
    lastGoodRunMs(warehouse).then(
      (timeMs) => gauge.set(Math.floor((timeMs ?? 0) / 1000)),
      // While the database is away the gauge keeps its value, and grows old as it should.
      () => undefined,
    );
  };
  refresh();
  const timer = setInterval(refresh, REFRESH_EVERY_MS);
  return () => clearInterval(timer);
}
