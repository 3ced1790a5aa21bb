import { writeLake } from './lakes';
import { ingestDirectly, newWarehouse } from './warehouses';

export const MAPPING = {
  organization: 'vans',
  timezone: 'Europe/Berlin',
  partitions: 'none',
  files: [
    { match: 'gps*', fields: { vehicle: 'van', time: 'time', lat: 'lat', lng: 'lng' } },
    {
      match: 'roster*',
      holds: 'periods',
      fields: { id: 'id', vehicle: 'van', name: 'kind', start: 'from', finish: 'to' },
    },
  ],
};

/** Each drive is a van, the hour in UTC at which it starts, and its hops of a minute and 556 m. */
export const gps = (...drives) => [
  'van,time,lat,lng',
  ...drives.flatMap(([van, hour, hops]) =>
    Array.from({ length: hops + 1 }, (_, n) => {
      const time = new Date(Date.parse(`${hour}:00Z`) + n * 60_000).toISOString();
      return [van, time, (52.4 + n / 200).toFixed(3), 13.4].join();
    }),
  ),
];

/** Each shift is an id, a van, a name, and the hour in UTC that it lasts. */
export const roster = (...shifts) => [
  'id,van,kind,from,to',
  ...shifts.map(([id, van, name, hour, minutes = 59]) => [id, van, name, `${hour}:00Z`, `${hour}:${minutes}Z`].join()),
];

/** A warehouse with these files loaded, and a way to write more into its lake and load again. */
export async function loaded(engine, files, mapping = MAPPING) {
  const [lake, warehouse] = [writeLake({}), await newWarehouse(engine)];
  const load = (more, next = mapping) =>
    ingestDirectly(warehouse, writeLake(more, lake), { mapping: (mapping = next) });
  await load(files);
  return { warehouse, lake, load };
}
