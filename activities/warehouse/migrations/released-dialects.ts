import type { Engine } from '../engines/engine';

interface Dialect {
  joinFixesSql: string;
  plusMsSql(time: string, ms: string): string;
  epochMsSql(time: string): string;
}

/** The engines' SQL as the migrations were released with it. The engines' own may change; this may not. */
export const RELEASED_DIALECTS: Record<Engine['name'], Dialect> = {
  mysql: {
    joinFixesSql: `/*!80000 straight_join */ /*M! join */ fm_fixes f
      on f.vehicle_key >= v.id and f.vehicle_key <= v.id and v.id = f.vehicle_key + 0`,
    plusMsSql: (time, ms) => `timestampadd(microsecond, ${ms} * 1000, ${time})`,
    epochMsSql: (time) => `timestampdiff(microsecond, timestamp '1970-01-01 00:00:00', ${time}) div 1000`,
  },
  postgres: {
    joinFixesSql: 'join fm_fixes f on f.vehicle_key = v.id',
    plusMsSql: (time, ms) =>
      `(${time} + (${ms} / 1000) * interval '1 second' + (${ms} % 1000) * interval '1 millisecond')::timestamp(3)`,
    epochMsSql: (time) => `round(date_part('epoch', ${time}) * 1000)::bigint`,
  },
  sqlite: {
    joinFixesSql: 'cross join fm_fixes f on f.vehicle_key = v.id',
    plusMsSql: (time, ms) => `strftime('%Y-%m-%d %H:%M:%f', ${time}, printf('%.3f seconds', ${ms} / 1000.0))`,
    epochMsSql: (time) => `cast(round(unixepoch(${time}, 'subsec') * 1000) as integer)`,
  },
};
