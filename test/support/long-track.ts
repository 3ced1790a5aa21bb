import { NOON_MS } from './lakes';

/** A fix a second from noon: 40 minutes at 10 m/s round a wide circle, then 10 at rest, and so on, with a spike now and then. */
export function longTrack(fixes) {
  const column = (valueAt) => Float64Array.from({ length: fixes }, (_, n) => valueAt(n));
  const wayM = column((n) => 10 * (2400 * Math.floor(n / 3000) + Math.min(n % 3000, 2400)));
  const degrees = (metres) => Math.round((metres / 111_000) * 1e7) / 1e7;
  return {
    atMs: column((n) => NOON_MS + 1000 * n),
    lat: column((n) => degrees(50_000 * Math.sin(wayM[n] / 50_000) + (n % 9973 === 5000 ? 3000 : 0))),
    lng: column((n) => degrees(500_000 + 50_000 * Math.cos(wayM[n] / 50_000))),
    odometerM: wayM,
    label: Array.from({ length: fixes }, (_, n) => `line ${Math.floor(n / 60_000)}`),
  };
}

export function asCsv({ atMs, lat, lng, label, odometerM }, vehicle, start = 0, end = atMs.length) {
  const lines = ['vehicle,time,lat,lng,line,odo'];
  for (let n = start; n < end; n++) lines.push([vehicle, atMs[n], lat[n], lng[n], label[n], odometerM[n]].join());
  return `${lines.join('\n')}\n`;
}

export const CSV_MAPPING = {
  organization: 'org',
  files: [{ match: '**/*.csv', holds: 'positions', fields: { label: 'line', odometer: 'odo' } }],
};
