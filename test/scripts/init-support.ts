import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { openLake } from '../../activities/lake';
import { entryFor, parseMapping } from '../../activities/mapping';
import { draftMapping } from '../../scripts/init/draft-mapping';
import { surveyLake } from '../../scripts/init/survey-lake';
import { fileOf, readMapped } from '../activities/reading/read-all';

/** What `init` would write, with no terminal. */
export async function draftLake(source, { answers = {}, keys = {}, skip = [] } = {}) {
  const survey = await surveyLake(await openLake(source), skip);
  return draftMapping(survey, { byId: new Map(Object.entries(answers)), keys: new Map(Object.entries(keys)) });
}

/** Each vehicle's fixes as a run would read them, with no ids, so that any spelling of those will do. */
export async function tracksBy(settings, lake) {
  const fixes = [];
  for (const path of readdirSync(lake, { recursive: true })) {
    if (!statSync(join(lake, path)).isFile() || entryFor(parseMapping(settings), path)?.holds === 'nothing') continue;
    const { events, rejects } = await readMapped(fileOf(readFileSync(join(lake, path)), path), settings);
    if (rejects[0]) throw new Error(`${path}: ${rejects[0].reason}`);
    fixes.push(
      ...events
        .filter(({ fix }) => fix)
        .map(({ organizationId, id, fix }) => ({ id: organizationId + id, ms: fix.atMs, ...fix })),
    );
  }
  return tracksOf(fixes);
}

export function tracksOf(fixes) {
  const tracks = new Map();
  for (const { id, ms, lat, lng } of fixes) tracks.set(id, [...(tracks.get(id) ?? []), `${ms} ${+lat} ${+lng}`]);
  return [...tracks.values()].map((track) => [...new Set(track)].sort().join()).sort();
}

export const CITIES = {
  athens: { lat: 38.02, lng: 23.8, offsetH: 2 },
  beijing: { lat: 39.92, lng: 116.4, offsetH: 8 },
  denver: { lat: 39.72, lng: -104.95, offsetH: -7 },
  dublin: { lat: 53.33, lng: -6.33, offsetH: 0 },
  helsinki: { lat: 60.25, lng: 24.95, offsetH: 2 },
  rio: { lat: -22.88, lng: -43.3, offsetH: -3 },
  rome: { lat: 41.88, lng: 12.48, offsetH: 1 },
  vienna: { lat: 48.2, lng: 16.37, offsetH: 1 },
};

/** Buses on 20 January 2024, in the order of time. Each drives two trips, and shares its line with another. */
export function fleetOf(city, { vehicles = 6, fixes = 40, everyS = 30, apartH = 0, seed = 1 } = {}) {
  let state = seed;
  const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  const rows = Array.from({ length: vehicles }, (_, v) => {
    let [lat, lng, course, metres] = [city.lat + 0.08 * (random() - 0.5), city.lng + 0.1 * (random() - 0.5), 0, 0];
    const startMs = Date.UTC(2024, 0, 20, 12 + apartH * v, 0, Math.floor(random() * everyS));
    return Array.from({ length: fixes }, (_, n) => {
      const stepM = random() < 0.2 ? 0 : 9 * Math.min(everyS, 200) * random();
      course = (course + 360 + 140 * (random() - 0.5) + (n === 0 ? 360 * random() : 0)) % 360;
      lat += (stepM * Math.cos((course * Math.PI) / 180)) / 111_000;
      lng += (stepM * Math.sin((course * Math.PI) / 180)) / 111_000 / Math.cos((lat * Math.PI) / 180);
      const ms = startMs + n * everyS * 1000;
      const local = new Date(ms + city.offsetH * 3_600_000).toISOString().slice(0, 19).replace('T', ' ');
      return {
        ...{ id: 33_401 + 7 * v, line: 15 + (v >> 1), trip: 8200 + 2 * v + Number(n >= fixes / 2) },
        ...{ ms, iso: new Date(ms).toISOString(), local, lat: lat.toFixed(6), lng: lng.toFixed(6) },
        ...{
          speed: Math.round((3.6 * stepM) / everyS),
          course: Math.round(course),
          metres: Math.round((metres += stepM)),
        },
        stop: Math.round(lat * 200) * 1000 + (Math.round(Math.abs(lng) * 120) % 1000),
      };
    });
  });
  return rows.flat().sort((a, b) => a.ms - b.ms);
}

/** Rows as the files of a lake. */
export function filesOf(rows, pathOf, lineOf, heading = '') {
  const files = {};
  for (const row of rows) files[pathOf(row)] = `${files[pathOf(row)] ?? heading}${lineOf(row)}\n`;
  return files;
}
