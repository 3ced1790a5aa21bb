import { createHash } from 'node:crypto';
import { lakeLocation } from '../activities/lake';
import { DEMO_LAKE } from '../activities/warehouse/writing';
import type { Settings } from './settings';

/**
 * The task queue of one lake and one warehouse, so that a run is picked up only by a worker for both. Users, passwords
 * and TLS options are no part of it. Schedules store this name: it must never change for the same settings.
 */
export function taskQueueOf({ source, demo, database, taskQueue }: Settings): string {
  if (taskQueue !== undefined) return taskQueue;
  const lake = demo ? DEMO_LAKE : lakeLocation(source);
  const warehouse =
    database.engine === 'sqlite'
      ? `sqlite:${lakeLocation(database.file)}`
      : database.label.replace(/^(\w+:\/\/)(127\.0\.0\.1|\[::1\]):/, '$1localhost:');
  return `fleetmeter-${createHash('sha256').update(`${lake}\n${warehouse}`).digest('hex').slice(0, 12)}`;
}

export function scheduleIdOf(settings: Settings): string {
  return `${taskQueueOf(settings)}-nightly`;
}
