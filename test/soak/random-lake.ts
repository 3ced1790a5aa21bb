import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { deletePeriod, fix, hourFolder, jsonLines, lifecycle, period } from '../support/lakes';

const HOURS = 6;
const FILES_PER_HOUR = 3;
const VEHICLES = 8;

/** A lake whose files disagree about instants, breaks and periods, and can be written again with other content. */
export function randomLake(folder, random) {
  const below = (limit) => random.below(limit);
  const vehicle = () => `v${below(VEHICLES)}`;

  function content(hour) {
    // Times spill into the next hour, so that parallel loads meet in the same part of the key.
    const time = () => hour * 60 + below(900) / 10;
    const start = time();
    const events = [
      ...Array.from({ length: below(2500) }, () => fix(vehicle(), time(), 52 + below(1000) / 1e5)),
      period(`p${below(12)}`, start, start + below(120), { at: time() }),
      ...(random.chance(0.2) ? [deletePeriod(`p${below(12)}`, time())] : []),
      ...['register', 'deregister'].map((kind) => lifecycle(kind, vehicle(), time())),
      ...['break_begin', 'break_end', 'break_begin', 'break_end'].map((kind) =>
        lifecycle(kind, vehicle(), time(), `b${below(2)}`),
      ),
    ];
    const text = jsonLines(events);
    const form = random.next();
    if (form < 0.1) return '';
    if (form < 0.25) return text.slice(0, below(text.length));
    return form < 0.4 ? gzipSync(text) : text;
  }

  return {
    /** Writes each file anew with this probability. */
    rewrite(share) {
      for (let n = 0; n < HOURS * FILES_PER_HOUR; n++) {
        if (!random.chance(share)) continue;
        const path = join(folder, hourFolder(n % HOURS), `${n}.txt`);
        mkdirSync(dirname(path), { recursive: true });
        writeFileSync(path, content(n % HOURS));
      }
    },
  };
}
