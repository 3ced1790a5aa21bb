import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { UnreadableFileError } from '../../activities/errors';
import { REJECT_LABELS } from '../../activities/reading';
import { RowScanner } from '../../activities/reading/formats/csv/row-scanner';
import { TextWindow } from '../../activities/reading/formats/text/text-window';
import { fileOf, outlineOf, readMapped } from '../activities/reading/read-all';
import { snapshotOf, vehicleEntity } from '../activities/reading/snapshots';
import type { Dice } from './dice';
import { mutate } from './mutate';
import { saveRandomly } from './random-file';

const LOW_LIMITS = { maxRecordBytes: 400 };
const POSITIONS = { timezone: 'Asia/Kolkata', files: [{ holds: 'positions', dates: 'day-first' }] };
const FIXTURES = join(__dirname, '../activities/reading/fixtures');
const IDS = ['007', '7', 'Bus-Köln', 'a,b;c', 'say "hi"', '9007199254740993'];
const NOTES = ['', 'depot', 'a, b; c\td', '"', 'two\nlines', '12" wheel'];

const local = (ms: number): string => new Date(ms + 19_800_000).toISOString().slice(0, -1);
const TIMES: ((ms: number) => string)[] = [
  (ms) => new Date(ms).toISOString(),
  (ms) => local(ms).replace('T', ' '),
  (ms) => local(ms).replace(/(\d+)-(\d+)-(\d+)T/, '$3.$2.$1 '),
  (ms) =>
    local(ms).replace(
      /(\d+)-(\d+)-(\d+)T(\d+)(.*)/,
      (_, y, m, d, h, rest) => `${d}/${m}/${y} ${h % 12 || 12}${rest} ${h < 12 ? 'AM' : 'PM'}`,
    ),
  (ms) => `${ms}`,
  (ms) => `${ms}999999`,
];

/** A table with one writer's habits, and the outline that reading it must give. */
function randomTable(dice: Dice, notes = NOTES) {
  const [time, point] = [dice.pick(TIMES), dice.pick(['.', ','])];
  let atMs = dice.int(Date.UTC(2002, 0), Date.UTC(2100, 0));
  const fixes = Array.from({ length: dice.int(20, 150) }, () => {
    const scale = dice.pick([1e5, 3e11]);
    const [lat, lng] = [dice.int(1, 90 * scale) / scale, dice.int(-180 * scale, -1) / scale];
    return { id: dice.pick(IDS), atMs: (atMs += dice.int(0, 900_000)), lat, lng };
  });
  const records = fixes.map(({ id, atMs, lat, lng }) => {
    return {
      vehicle: id,
      time: time(atMs),
      lat: `${lat}`.replace('.', point),
      lng: `${lng}`.replace('.', point),
      note: dice.pick(notes),
    };
  });
  const columns = dice.shuffle(Object.keys(records[0]));
  const text = stringify(records, {
    header: true,
    columns,
    delimiter: dice.pick([',', ';', '\t']),
    quoted: dice.oneIn(4),
  });
  return { text, outline: fixes.map(({ id, atMs, lat, lng }) => [id, new Date(atMs).toISOString(), lat, lng]) };
}

export const FORMAT_CHECKS: Record<string, (dice: Dice) => Promise<number> | number> = {
  async 'a table gives its fixes however it is written and saved'(dice) {
    const { text, outline } = randomTable(dice);
    const file = fileOf(saveRandomly(text, dice), 'file', dice.int(20, 5000));
    assert.deepEqual(outlineOf(await readMapped(file, POSITIONS, { maxRecordBytes: 2000 })), outline);
    return outline.length;
  },

  async 'a damaged row costs no other row'(dice) {
    const { text, outline } = randomTable(
      dice,
      NOTES.filter((note) => !note.includes('\n')),
    );
    const damaged = dice.int(10, outline.length - 2);
    const lines = text
      .split('\n')
      .map((line, n) => mutate(Buffer.from(line), dice, n === damaged + 1 ? dice.int(1, 6) : 0));
    const read = await readMapped(
      Buffer.concat(lines.flatMap((line) => [line, Buffer.from('\n')])),
      POSITIONS,
      LOW_LIMITS,
    );
    const found = outlineOf({ events: read.events, rejects: [] });
    assert.deepEqual(found.slice(0, damaged), outline.slice(0, damaged));
    assert.deepEqual(found.slice(damaged + 1 - outline.length), outline.slice(damaged + 1));
    return outline.length;
  },

  async 'a fifth field changes nothing in how a damaged table is read'(dice) {
    const [heading, ...rows] = randomTable(dice).text.split('\n');
    const file = Buffer.concat([
      Buffer.from(`${heading}\n`),
      mutate(Buffer.from(rows.join('\n')), dice, dice.int(0, 40)),
    ]);
    const withFifth = { ...POSITIONS, files: [{ ...POSITIONS.files[0], fields: { organization: 'org' } }] };
    const [four, five] = [
      await readMapped(file, POSITIONS),
      await readMapped(fileOf(file, 'org=default/a'), withFifth),
    ];
    assert.deepEqual(four, five);
    return four.records;
  },

  'the row scanner finds the cells that csv-parse finds'(dice) {
    let compared = 0;
    for (let round = 0; round < 100; round++) {
      const text = Array.from({ length: dice.int(1, 12) }, () =>
        dice.pick(['a', 'ö', ',', ',', '"', '""', '"\n"', ',"']),
      ).join('');
      let expected: string[];
      try {
        [expected] = parse(text, { to: 1 });
      } catch {
        continue;
      }
      const [window, scanner] = [new TextWindow(Buffer.from(text)), new RowScanner({ delimiter: 0x2c })];
      assert.ok(scanner.scan(window.bytes, 0, window.bytes.length), text);
      assert.deepEqual(scanner.texts(window), expected, text);
      compared++;
    }
    return compared;
  },

  async 'a damaged file of any format is read or refused, and the same however it is cut'(dice) {
    const name = dice.pick([
      ...readdirSync(FIXTURES).filter((one) => /\.(parquet|zst)$/.test(one)),
      'table',
      'snapshot',
    ]);
    const entities = IDS.map((id) => vehicleEntity(id, 1_709_380_800));
    const whole =
      name === 'table'
        ? Buffer.from(randomTable(dice).text)
        : name === 'snapshot'
          ? snapshotOf(entities)
          : readFileSync(join(FIXTURES, name));
    // Bytes changed in place leave a Parquet file's offsets right, so that the damage reaches its pages.
    const bytes = dice.oneIn(3) ? mutate(whole, dice, dice.int(1, 5)) : Buffer.from(whole);
    for (let edits = dice.int(1, 8); edits > 0; edits--)
      bytes[dice.int(0, bytes.length - 1)] = dice.pick([0, 255, dice.int(0, 255)]);
    const fields = {
      vehicle: dice.pick(['text_id', 'int_id', 'decimal_id']),
      time: dice.pick(['ms', 'ns', 'wall']),
      lat: dice.pick(['lat', 'gps.at.lat', 'coordinates.1']),
    };
    const settings = name.endsWith('parquet') ? { files: [{ fields }] } : POSITIONS;
    const read = (chunkBytes: number) =>
      readMapped(fileOf(bytes, 'file', chunkBytes), settings).catch((error) =>
        error instanceof UnreadableFileError ? null : Promise.reject(error),
      );
    const first = await read(Infinity);
    assert.deepEqual(await read(dice.int(50, 500)), first);
    for (const { code } of first?.rejects ?? []) assert.ok(code in REJECT_LABELS, code);
    return first?.records ?? 0;
  },
};
