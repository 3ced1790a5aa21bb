import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { tempFolder } from './servers/temp-folder';

export const ROOT = join(__dirname, '..', '..');
export const NOON_MS = Date.UTC(2019, 5, 1, 12);

/** So many minutes after noon on 1 June 2019. */
export const minute = (minutes) => new Date(NOON_MS + Math.round(minutes * 60_000)).toISOString();

const event = (on, kind, minutes, data, organization_id = 'org') => ({
  event: kind,
  on,
  at: minute(minutes),
  organization_id,
  data,
});

export const period = (id, from, to, { at = from - 10, org } = {}) =>
  event('operating_period', 'create', at, { id, start: minute(from), finish: minute(to) }, org);
export const deletePeriod = (id, at) => event('operating_period', 'delete', at, { id });
export const fix = (id, minutes, lat, { lng = 13.4, at = minutes, org } = {}) =>
  event('vehicle', 'update', at, { id, location: { lat, lng, at: minute(minutes) } }, org);
export const lifecycle = (kind, id, at, break_id) => event('vehicle', kind, at, { id, break_id });

/** A fix each minute from `from` to `to`, going north by HOP_M each time. */
export const drive = (id, from, to, options) =>
  Array.from({ length: to - from + 1 }, (_, n) =>
    fix(id, from + n, Number((52.4 + 0.005 * (from + n)).toFixed(3)), options),
  );
export const HOP_M = 556.377;

/** Writes `{ path: events | text | bytes }` into a lake, a new one unless given, and returns its folder. */
export function writeLake(files, folder = tempFolder('lake')) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), Array.isArray(content) ? jsonLines(content) : content);
  }
  return folder;
}

export const jsonLines = (events) =>
  events.map((one) => `${typeof one === 'string' ? one : JSON.stringify(one)}\n`).join('');

/** door2door's public sample, which is not in the repository. Without it, skips the calling test or suite, and says so. */
export function door2door(context) {
  const folder = join(process.env.FLEETMETER_DATA ?? join(ROOT, '..', 'shared', 'data'), 'door2door');
  if (!existsSync(folder)) {
    console.warn('      SKIPPED: the door2door sample is not there. Set FLEETMETER_DATA to the folder that holds it.');
    context.skip();
  }
  const unpacked = tempFolder('door2door');
  execFileSync('tar', ['-xzf', join(folder, 'lake.tar.gz'), '-C', unpacked, '--no-same-owner']);
  return { lake: join(unpacked, 'lake'), expectedFile: join(folder, 'expected.json') };
}

/** The usual folder of the hour so many hours after noon on 1 June 2019. */
export const hourFolder = (hours) =>
  minute(hours * 60)
    .slice(0, 13)
    .replace(/[-T]/g, '/');

/** A lake of so many hours from that noon, each with one file, one period and one vehicle that drives ten hops. */
export function hourlyLake(hours, { periods = true } = {}) {
  const files = Array.from({ length: hours }, (_, n) => {
    const fixes = Array.from({ length: 11 }, (_, step) =>
      fix('v1', n * 60 + step, Number((52.4 + step * 0.005).toFixed(3))),
    );
    return [`${hourFolder(n)}/events.txt`, [...(periods ? [period(`p${n}`, n * 60, n * 60 + 30)] : []), ...fixes]];
  });
  return writeLake(Object.fromEntries(files));
}

/** One hour and one period of 270,000 fixes, which a run cuts into pieces. `variant` moves them all. */
export function largeLake(folder, variant = 0) {
  const part = (n) =>
    Array.from({ length: 45_000 }, (_, i) => {
      const [vehicle, step] = [i % 90, n * 500 + Math.floor(i / 90)];
      return {
        ...fix(`v${vehicle}`, step / 60, 52 + (step * (vehicle + 1 + variant)) / 1e6),
        note: 'a field that pads the record to its usual size',
      };
    });
  const files = Array.from({ length: 6 }, (_, n) => [`${hourFolder(0)}/large-${n}.txt`, part(n)]);
  return writeLake({ ...Object.fromEntries(files), [`${hourFolder(0)}/large.txt`]: [period('large', 0, 60)] }, folder);
}
