import assert from 'node:assert/strict';

export function assertMetres(actual, expected, what, tolerance = 0.01 + expected * 1e-6) {
  if (expected === null) assert.equal(actual, null, what);
  else
    assert.ok(
      typeof actual === 'number' && Math.abs(actual - expected) <= tolerance,
      `${what}: ${actual}, not ${expected}`,
    );
}

/** Checks one organization's rows in the distance tables against an `expected.json`. */
export function assertOrganization(tables, expected, organization) {
  const own = (rows) => rows.filter((row) => row.organization_id === organization);
  const ids = (rows) =>
    own(rows)
      .map((row) => row.period_id)
      .sort();
  assert.ok(own(expected.periods).length > 0);
  assert.deepEqual(ids(tables.period_distances), ids(expected.periods));
  let vehicleRows = 0;
  for (const { period_id, vehicles, average_raw_distance_m, raw_distance_m } of own(expected.periods)) {
    const row = own(tables.period_distances).find((one) => one.period_id === period_id);
    assert.equal(row.vehicles, vehicles);
    assertMetres(row.average_raw_distance_m, average_raw_distance_m, period_id);
    const rows = own(tables.vehicle_period_distances).filter((one) => one.period_id === period_id);
    assert.deepEqual(rows.map((one) => one.vehicle_id).sort(), Object.keys(raw_distance_m).sort());
    for (const one of rows)
      assertMetres(one.raw_distance_m, raw_distance_m[one.vehicle_id], `${period_id} ${one.vehicle_id}`);
    vehicleRows += rows.length;
  }
  assert.equal(own(tables.vehicle_period_distances).length, vehicleRows);
}
