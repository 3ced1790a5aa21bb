import assert from 'node:assert/strict';
import { UnreadableFileError } from '../../activities/errors';
import { sampleFile } from '../../activities/reading/sample-file';
import { fileOf, outlineOf, readMapped } from '../activities/reading/read-all';
import { partsOf, zipOf } from '../activities/reading/write-workbook';
import type { Dice } from './dice';
import { mutate } from './mutate';
import { saveRandomly } from './random-file';

const FIELDS = ['vehicle', 'time', 'lat', 'lng'];
const IDS = ['007', '412', 'Bus-Köln', '356938035643809'];
const TITLES = ['Track log', 'WGS 84', 'Height is in feet', '# written by the logger', 'Spare 3'];
const ADDRESSES = ['', 'depot', 'Mill Road, 5', 'Mill Road, Westfield, NSW', 'A4, km 12.5', '12,5', '1,034.5', ',,'];

const iso = (atMs: number): string => new Date(atMs).toISOString();

/** Fixes of a fleet in one region, and the outline that reading them must give. */
function randomFixes(dice: Dice, stepMs = 1000) {
  const [lat, lng] = [dice.int(-80, 80), dice.int(-170, 170)];
  let atMs = dice.int(1_100_000_000, 2_000_000_000) * 1000;
  const near = (degrees: number): number => Number((degrees + dice.int(1, 499_999) / 1e6).toFixed(6));
  const fixes = Array.from({ length: dice.int(1, dice.pick([3, 40, 150])) }, () => {
    return { vehicle: dice.pick(IDS), atMs: (atMs += stepMs * dice.int(1, 5000)), lat: near(lat), lng: near(lng) };
  });
  return { fixes, outline: fixes.map(({ vehicle, atMs, lat, lng }) => [vehicle, iso(atMs), lat, lng]) };
}

/** The lines of a table whose columns go by number. */
function numberedTable(dice: Dice) {
  const { fixes, outline } = randomFixes(dice);
  const mark = dice.pick([',', ', ', ';', '\t', '|', ' ', '   ']);
  const point = mark.includes(',') ? '.' : dice.pick(['.', ',']);
  const time = dice.pick([
    iso,
    (ms) => `${ms / 1000}`,
    (ms) => `${ms}000`,
    (ms) => iso(ms).slice(0, 19).replace('T', ' '),
  ]);
  const columns = dice.shuffle([...FIELDS, ...['speed', 'state'].slice(0, dice.int(0, 2))]);
  const isSplit = mark.trim() === '' && mark !== '\t' && time(0).includes(' ');
  const names = columns.flatMap((name) => (name === 'time' && isSplit ? ['day', 'time'] : name));
  const lines = fixes.map((fix) => {
    const cells = { ...fix, time: time(fix.atMs), speed: dice.int(0, 900) / 10, state: dice.pick(['on', 'off']) };
    return columns
      .map((name) => (typeof cells[name] === 'number' ? `${cells[name]}`.replace('.', point) : cells[name]))
      .join(mark);
  });
  const numberOf = (name: string): string => `#${names.indexOf(name) + 1}`;
  const fields: object = Object.fromEntries(FIELDS.map((name) => [name, numberOf(name)]));
  if (isSplit) fields['time'] = [numberOf('day'), numberOf('time')];
  return {
    lines,
    heading: names.join(mark),
    outline,
    settings: { files: [{ fields }] },
    idColumn: numberOf('vehicle'),
  };
}

/** The parts of a workbook with one writer's habits. */
function randomWorkbook(dice: Dice) {
  const { fixes, outline } = randomFixes(dice, dice.pick([1, 1000]));
  const [isShared, isStrict, is1904, hasAddresses] = [1, 2, 3, 4].map(() => dice.oneIn(2));
  const strings: string[] = [];
  const text = (value: string): string =>
    isShared ? `t="s"><v>${strings.push(value) - 1}</v>` : `t="inlineStr"><is><r><t>${value}</t></r></is>`;
  const columns = dice.shuffle([...FIELDS, 'note']);
  const records = fixes.map(({ vehicle, atMs, lat, lng }) => {
    const days = atMs / 86_400_000 + (is1904 ? 24_107 : 25_569);
    const cells = {
      vehicle: /^\d+$/.test(vehicle) && dice.oneIn(2) ? `s="2"><v>${Number(vehicle)}</v>` : text(vehicle),
      time: isStrict ? `s="1" t="d"><v>${iso(atMs).slice(0, -1)}</v>` : `s="1"><v>${days.toPrecision(17)}</v>`,
      lat: dice.oneIn(5) ? text(`${lat}`) : `><v>${lat}</v>`,
      lng: `><f>A1</f><v>${lng.toExponential()}</v>`,
      note: dice.pick(['>', 't="e"><v>#N/A</v>', text('a &amp; b')]),
    };
    return columns.map((name) => cells[name]);
  });
  const hasHeading = dice.oneIn(2);
  const rows = [
    ...TITLES.slice(0, dice.int(0, 3)).map((title) => [text(title)]),
    ...(hasHeading ? [columns.map(text)] : []),
    ...records,
  ];
  const xml = rows.map((cells, n) => {
    const written = cells.map((cell, place) =>
      !hasAddresses ? `<c ${cell}</c>` : cell === '>' ? '' : `<c r="${'ABCDE'[place]}${n + 1}" ${cell}</c>`,
    );
    return `<row>${written.join('')}</row>`;
  });
  const parts = partsOf(xml.join(''), {
    strings: strings.map((value) => `<si><t>${value}</t></si>`).join(''),
    formats: [dice.pick([22, 'yyyy\\-mm\\-dd hh:mm:ss.000']), '000'],
    properties: `date1904="${Number(is1904)}"`,
  });
  const byNames = hasHeading && dice.oneIn(2);
  const fields = Object.fromEntries(FIELDS.map((name) => [name, byNames ? name : `#${columns.indexOf(name) + 1}`]));
  return { parts, outline, settings: { files: [{ fields }] } };
}

const orRefused = (error: unknown): null => (error instanceof UnreadableFileError ? null : assert.fail(error as Error));

export const TABLE_CHECKS: Record<string, (dice: Dice) => Promise<number>> = {
  async 'columns by number give every row, to a reading and to a sample'(dice) {
    const { lines, heading, outline, settings, idColumn } = numberedTable(dice);
    const hasHeading = dice.oneIn(3);
    const text = [...TITLES.slice(0, dice.pick([0, 0, 2, 5])), ...(hasHeading ? [heading] : []), ...lines, ''].join(
      '\n',
    );
    const file = fileOf(saveRandomly(text, dice), 'file', dice.int(20, 5000));
    assert.deepEqual(outlineOf(await readMapped(file, settings)), outline, text);
    const { records } = await sampleFile(file);
    assert.deepEqual(
      records.map((record) => record[hasHeading ? 'vehicle' : idColumn]),
      outline.map(([id]) => id),
      text,
    );
    return outline.length;
  },

  async 'a damaged row with no heading above it is accounted for, and costs no other'(dice) {
    const { lines, outline, settings } = numberedTable(dice);
    if (lines.length < 5) return 0;
    const damaged = dice.pick([0, 0, dice.int(1, lines.length - 2)]);
    // Digits and marks, for with letters a line could become a title, and with zero bytes another encoding.
    const line = lines[damaged];
    const at = dice.int(1, line.length - 1);
    lines[damaged] = line.slice(0, at) + dice.pick([...',;" .-9', '']) + line.slice(at + dice.int(0, 3));
    const read = await readMapped(`${lines.join('\n')}\n`, settings);
    const found = outlineOf({ events: read.events, rejects: [] });
    assert.equal(read.records, lines.length, lines.join('\n'));
    assert.deepEqual(found.slice(0, damaged), outline.slice(0, damaged));
    assert.deepEqual(found.slice(damaged + 1 - outline.length), outline.slice(damaged + 1), lines.join('\n'));
    return outline.length;
  },

  async 'unquoted commas never give a wrong fix, and after the mapped columns cost none'(dice) {
    const { fixes, outline } = randomFixes(dice);
    const isLast = dice.oneIn(3);
    const others = dice.shuffle([...FIELDS, ...['speed', 'height', 'note'].slice(0, dice.int(0, 3))]);
    const columns = isLast
      ? ['vehicle', ...others.filter((name) => name !== 'vehicle'), 'address']
      : dice.shuffle([...others, 'address']);
    const lines = fixes.map(({ vehicle, atMs, lat, lng }) => {
      const [speed, height] = [dice.int(0, 900) / 10, dice.int(2000, 9000) / 10];
      const [note, address] = [dice.pick(['', 'on']), dice.pick(ADDRESSES)];
      const cells = {
        vehicle,
        time: iso(atMs),
        lat: lat.toFixed(6),
        lng: lng.toFixed(6),
        speed,
        height,
        note,
        address,
      };
      return columns.map((name) => cells[name]).join(',');
    });
    const text = [columns.join(','), ...lines, ''].join('\n');
    const read = await readMapped(text, { files: [{ holds: 'positions' }] });
    const rejected = read.rejects.map(({ line }) => line - 2);
    assert.deepEqual(
      outlineOf({ events: read.events, rejects: [] }),
      outline.filter((_, n) => isLast || !rejected.includes(n)),
      text,
    );
    return read.events.length;
  },

  async 'a workbook gives its fixes however it is written'(dice) {
    const { parts, outline, settings } = randomWorkbook(dice);
    const file = fileOf(zipOf(parts), 'file', dice.int(20, 5000));
    assert.deepEqual(outlineOf(await readMapped(file, settings)), outline);
    assert.equal((await sampleFile(file)).records.length, outline.length);
    return outline.length;
  },

  async 'a workbook with damaged bytes gives all its fixes or is refused, and damaged XML breaks nothing'(dice) {
    const { parts, outline, settings } = randomWorkbook(dice);
    const bytes = zipOf(parts);
    bytes[dice.int(4, bytes.length - 1)] ^= 1 << dice.int(0, 7);
    const read = await readMapped(bytes, settings).catch(orRefused);
    if (read) assert.deepEqual(outlineOf(read), outline);

    const name = dice.pick([...Object.keys(parts), 'xl/sheet.xml', 'xl/sheet.xml']);
    const file = fileOf(zipOf({ ...parts, [name]: mutate(Buffer.from(parts[name]), dice, dice.int(1, 3)) }));
    await sampleFile(file).catch(orRefused);
    return (await readMapped(file, settings).catch(orRefused))?.records ?? 0;
  },
};
