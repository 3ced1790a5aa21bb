// A fleet that uploads tables, with a worker in this process whose nights can fall on any past day.
import { randomUUID } from 'node:crypto';
import { defineSearchAttributeKey } from '@temporalio/common';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../activities/time/dates';
import { hourOf } from '../../activities/time/hours';
import { readStatus } from '../../activities/status';
import { createActivities, openLake } from '../../index';
import { until } from './command';
import { writeLake } from './lakes';
import { hook, pathOf } from './nights';
import { newWarehouse } from './warehouses';
import { testWorker } from './workflows';

const SCHEDULED_TIME = defineSearchAttributeKey('TemporalScheduledStartTime', 'DATETIME');

/** Days count from 1 June 2019, which is day 0. */
export const timeOf = (day, hour = 0) => Date.UTC(2019, 5, 1) + day * DAY_MS + hour * HOUR_MS;
export const dateOf = (day) => hourOf(timeOf(day)).slice(0, 10);
export const fileOf = (day, hour, name) => pathOf(timeOf(day, hour), name);
const clock = (timeMs) => new Date(timeMs).toISOString().slice(0, 19).replace('T', ' ');

export const MAPPING = {
  files: [
    { match: '**/gps-*.csv', holds: 'positions', fields: { vehicle: 'van', time: 'at', lat: 'lat', lng: 'lng' } },
    { match: '**/breaks*.csv', holds: 'breaks', fields: { vehicle: 'van', start: 'from', finish: 'to' } },
    { match: '**/shifts*.csv', holds: 'periods', fields: { id: 'shift', start: 'from', finish: 'to' } },
  ],
  periods: [{ name: 'day', start: '00:00', finish: '00:00' }],
};

/** A table in which a van makes a hop each minute, from this time on its own clock. */
export const trip = (van, day, hour, hops = 4) =>
  Array.from({ length: hops + 1 }, (_, n) => [
    van,
    clock(timeOf(day, hour) + n * MINUTE_MS),
    52.4 + n / 200,
    13.4,
  ]).reduce((text, row) => `${text}${row.join()}\n`, 'van,at,lat,lng\n');
/** That table, in the folder of its hour. */
export const upload = (van, day, hour, hops) => ({ [fileOf(day, hour, `gps-${van}.csv`)]: trip(van, day, hour, hops) });
export const uploads = (van, days, hour) => Object.assign({}, ...days.map((day) => upload(van, day, hour)));
export const spanTable = (heading, id, startMs, finishMs) => `${heading}\n${id},${clock(startMs)},${clock(finishMs)}\n`;

export async function depot(files, { mapping = MAPPING, engine = 'sqlite', hookAnswers, ...schedule } = {}) {
  const [lake, warehouse, chat] = [writeLake(files), await newWarehouse(engine), await hook(hookAnswers)];
  let activities;
  let working = 0;
  /** As a restart of the worker does. */
  const useMapping = async (next) => {
    activities = createActivities({ lake: await openLake(lake), warehouse, mapping: next, notifyUrl: chat.url });
  };
  await useMapping(mapping);
  const site = {
    ...{ lake, warehouse, chat, useMapping },
    /** Called before each activity, with its name. */
    beforeStep: () => undefined,
    write: (more) => writeLake(more, lake),
    status: (filter) => readStatus(warehouse, filter),
    warning: async (code, filter) => (await site.status(filter)).warnings.find((warning) => warning.code === code),
    /** The vehicles of each period, by id. */
    vehicles: async (rows = warehouse.db('period_distances')) =>
      Object.fromEntries((await rows.orderBy('start')).map((row) => [row.period_id, row.vehicles])),
    closed: () => site.vehicles(warehouse.db('period_distances').whereNotNull('pruned_at')),
  };
  const step =
    (name) =>
    async (...args) => {
      working++;
      try {
        await site.beforeStep(name);
        return await activities[name](...args);
      } finally {
        working--;
      }
    };
  const { client, start, taskQueue } = await testWorker(lake, warehouse, (real) =>
    Object.fromEntries(Object.keys(real).map((name) => [name, step(name)])),
  );

  /** Its result, or its `error`, once nothing of it is left running. */
  const end = async (handle) => {
    const result = await handle.result().catch((error) => ({ error: (error.cause ?? error).message }));
    await until(() => working === 0, 'the last activities');
    return result;
  };
  const startNight = (day, more) =>
    client.workflow.start('nightly', {
      taskQueue,
      workflowId: `night-${randomUUID()}`,
      typedSearchAttributes: [{ key: SCHEDULED_TIME, value: new Date(timeOf(day, 2.5)) }],
      args: [{ lookbackDays: 1, sinceMs: timeOf(0), retryAfterMs: DAY_MS, ...schedule, ...more }],
    });
  return Object.assign(site, {
    ...{ client, start, startNight, end },
    byHand: async (from, to) => end(await start({ from: dateOf(from), to: dateOf(to) })),
    /** The night that runs early on this day. */
    night: async (day, more) => end(await startNight(day, more)),
    /** All notices so far, once none is waiting. */
    notices: async () => {
      await client.workflow
        .getHandle(`${taskQueue}-notices`)
        .result()
        .catch(() => undefined);
      return chat.notices;
    },
  });
}
