const count = (name, limit) => `${name}(n) as (select 0 union all select n + 1 from ${name} where n + 1 < ${limit})`;
const below = (limit) => `(abs(random() % ${limit * 1000}) / 1000.0)`;
const randomId = (length) => `lower(hex(randomblob(${Math.floor(length / 2)})))`;
const time = (modifier) => `strftime('%Y-%m-%d %H:%M:%f', '2019-01-01', ${modifier})`;

/**
 * Fills an SQLite warehouse directly, with random figures and ids, which pack worse than any fleet's. With `newIds`, no vehicle
 * is in two periods. Only the last period has fixes. Returns the average distance.
 */
export async function fillYear({ db }, { periodHours, vehicles, idLength, newIds = false, fixes }) {
  const periods = (365 * 24) / periodHours;
  const start = time(`(n * ${periodHours}) || ' hours'`);
  const statements = [
    `with recursive ${count('p', periods)} insert into operating_periods
      (organization_id, id, start, finish, created_at, deleted_at)
      select 'org', ${randomId(idLength)}, ${start}, ${time(`((n + 1) * ${periodHours}) || ' hours'`)}, ${start}, null from p`,
    `with recursive ${count('v', vehicles)} insert into fm_vehicles (id, organization_id, vehicle_id)
      select n + 1, 'org', ${randomId(idLength)} from v`,
    `insert into vehicle_period_distances (organization_id, period_id, vehicle_id, distance_m, raw_distance_m,
        break_distance_m, break_seconds, fixes, removed_spike_m, removed_step_m, removed_drift_m, removed_jitter_m,
        gap_distance_m)
      select 'org', p.id, ${newIds ? randomId(idLength) : 'v.vehicle_id'}, ${below(300_000)}, 0, ${below(20_000)},
        ${below(7200)}, 1000 + abs(random() % 9000), 0, 0, 0, ${below(9000)}, ${below(5000)}
      from operating_periods p, fm_vehicles v order by 2, 3`,
    'update vehicle_period_distances set raw_distance_m = distance_m + removed_jitter_m',
    `update vehicle_period_distances set fixes = ${fixes}
      where organization_id = 'org' and period_id = (select id from operating_periods order by start desc limit 1)`,
    `insert into period_distances (organization_id, period_id, start, finish, vehicles, total_distance_m,
        total_raw_distance_m, total_break_distance_m, total_gap_distance_m, average_distance_m, average_raw_distance_m,
        method_version, service_date)
      select 'org', p.id, start, finish, count(*), sum(distance_m), sum(raw_distance_m), sum(break_distance_m),
        sum(gap_distance_m), avg(distance_m), avg(raw_distance_m), 1, date(start)
      from vehicle_period_distances v cross join operating_periods p on p.organization_id = 'org' and p.id = v.period_id
      group by v.organization_id, v.period_id`,
    `with recursive ${count('f', fixes)} insert into fm_fixes (vehicle_key, gps_time, batch_key, event_lag_ms, lat, lng)
      select v.id, ${time(`(${(periods - 1) * periodHours * 3600 + 1} + n * 30) || ' seconds'`)}, 1, 0,
        52.4 + v.id % 97 * 0.002 + 0.03 * sin(n * 0.07 + v.id) + ${below(3)} / 1e4,
        13.3 + v.id % 89 * 0.004 + 0.05 * cos(n * 0.05 + v.id * 2) + ${below(3)} / 1e4
      from fm_vehicles v, f`,
    `with recursive ${count('h', 365 * 24)} insert into fm_files (file_key, path, partition_hour, bytes, sha256,
        events_read, events_accepted, events_rejected, fixes, misdated_fixes, stamp, run_id)
      select n, strftime('%Y/%m/%d/%H/events.txt', '2019-01-01', n || ' hours'), ${time("n || ' hours'")},
        1, '', 5000, 5000 - (n % 97 = 0), n % 97 = 0, 0, 0, null, '' from h
      where n % 211 <> 100`,
  ];
  for (const sql of statements) await db.raw(sql);
  const [{ averageM }] = await db('vehicle_period_distances').avg({ averageM: 'distance_m' });
  return averageM;
}

/** Fills it with 30 days, each with a peak, whose tracks wind too much to fit. Only bus-7 on the first day has a doubt. */
export async function fillWindingMonth(db) {
  const [vehicles, fixes] = [60, 1400];
  const statements = [
    `with recursive ${count('v', vehicles)} insert into fm_vehicles (id, organization_id, vehicle_id)
      select n + 1, 'org', 'bus-' || n from v`,
    `with recursive ${count('p', 30)}, kind(name, hours) as (values ('day', 24), ('peak', 3))
      insert into period_distances (organization_id, period_id, period_name, service_date, start, finish, vehicles,
        doubtful_vehicles, total_distance_m, total_raw_distance_m, total_break_distance_m, total_gap_distance_m, method_version)
      select 'org', name || '-' || n, name, date('2019-01-01', n || ' days'), ${time("n || ' days'")},
        ${time("(n * 24 + hours) || ' hours'")}, ${vehicles}, n = 0 and name = 'day', hours, hours, 0, 0, 1 from p, kind`,
    `insert into vehicle_period_distances (organization_id, period_id, vehicle_id, distance_m, raw_distance_m,
        break_distance_m, break_seconds, fixes, removed_spike_m, removed_step_m, removed_drift_m, removed_jitter_m,
        gap_distance_m, doubt)
      select 'org', period_id, vehicle_id, 1, 1, 0, 0, ${fixes}, 0, 0, 0, 0, 0,
        case when period_id = 'day-0' and vehicle_id = 'bus-7' then 'too_fast' end
      from period_distances, fm_vehicles`,
    `with recursive ${count('f', 30 * 1440)} insert into fm_fixes (vehicle_key, gps_time, batch_key, event_lag_ms, lat, lng)
      select v.id, ${time("n || ' minutes'")}, 1, 0, 52.4 + 0.05 * sin(n * 0.1 + v.id) + ${below(4)} / 1e3,
        13.3 + 0.08 * cos(n * 0.1 + v.id) + ${below(6)} / 1e3
      from fm_vehicles v cross join f`,
  ];
  for (const sql of statements) await db.raw(sql);
}
