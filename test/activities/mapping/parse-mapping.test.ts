import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { entryFor, mappingKeyOf, parseMapping, readingKeyOf, readMappingFile } from '../../../activities/mapping';
import schema from '../../../docs/fleetmeter.schema.json';
import { codeBlocks } from '../../support/docs';
import { tempFolder } from '../../support/servers/temp-folder';
import { makeJsonSchema } from './write-schema';

const fitsSchema = new Ajv().compile(schema);
const NIGHT = { name: 'night', start: '22:00', finish: '06:00' };
const GPS = { match: 'gps/**', holds: 'positions', fields: { vehicle: 'id' } };

/** The keys that the parser offers in place of one that is like none of them. */
function offeredKeys(settings) {
  try {
    return parseMapping(settings);
  } catch (error) {
    return JSON.parse(`[${/The keys are (.*)\.$/.exec(error.message)[1]}]`);
  }
}
const KEYS = {
  top: offeredKeys({ '?': 1 }),
  file: offeredKeys({ files: [{ '?': 1 }] }),
  period: offeredKeys({ periods: [{ '?': 1 }] }),
};

describe('the mapping', () => {
  const FAULTS: [settings: unknown, message: RegExp, schemaSeesIt?: false][] = [
    [[], /it is \[\], which is not an object/],
    [{ timezon: 'UTC' }, /"timezon" is not a key. Did you mean "timezone"\?/],
    [{ timezone: 'America/Chicgo' }, /timezone is .* Did you mean "America\/Chicago"\?/, false],
    [{ timezone: 'berlin' }, /Did you mean "Europe\/Berlin"/, false],
    [{ timezone: 'EST' }, /abbreviation/, false],
    [{ timezone: '+02:00' }, /not a time zone/, false],
    [{ organization: 7 }, /organization is 7, which is not text/],
    [{ partitions: 'daily' }, /partitions is "daily".*"day"/],
    [{ files: GPS }, /files is .* not a list/],
    [{ files: [{ holds: 'position' }] }, /files\[0\].holds .* Did you mean "positions"/],
    [{ files: [{ fields: { lon: 'x' } }] }, /"lon" is not a key of files\[0\].fields. Did you mean "lng"/],
    [{ files: [{ holds: 'breaks', fields: { lat: 'x' } }] }, /"lat" is not a key.*"vehicle", "start", "finish"/],
    [{ files: [{ holds: 'events', fields: { lat: 'x' } }] }, /is not for "events"/],
    [{ files: [{ fields: { lat: 'x', lng: 'x' } }] }, /field of lat too/, false],
    [{ files: [{ encoding: 'windos-1251' }] }, /Did you mean "windows-1251"/, false],
    [{ files: [{ match: 'a[' }] }, /not a glob/, false],
    [{ periods: [{ ...NIGHT, finish: '25:00' }] }, /periods\[0\].finish is "25:00"/],
    [{ periods: [{ ...NIGHT, name: undefined }] }, /periods\[0\].name is missing/],
    [{ periods: [{ nme: 'x' }] }, /"nme" is not a key of periods\[0\]. Did you mean "name"/],
    [
      { files: [{ hold: 'breaks', fields: { start: 'x' } }] },
      /"hold" is not a key of files\[0\]. Did you mean "holds"/,
    ],
    [{ files: [{ fields: { time: ['day', 7] } }] }, /files\[0\].fields.time is 7, which is not text/],
    [{ periods: [{ ...NIGHT, days: ['fry'] }] }, /days\[0\] .* Did you mean "fri"/],
    [{ periods: [{ ...NIGHT, days: [] }] }, /days is empty/],
    [{ periods: [NIGHT, { ...NIGHT, days: ['sun'] }] }, /an earlier period has on "sun"/, false],
  ];
  for (const [settings, message, schemaSeesIt = true] of FAULTS) {
    it(`refuses ${JSON.stringify(settings)}`, () => {
      assert.throws(() => parseMapping(settings), { name: 'UsageError', message });
      assert.equal(fitsSchema(settings), !schemaSeesIt);
    });
  }

  it("has the same keys as its schema, and both accept the manual's examples", () => {
    const { files, periods } = schema.properties;
    assert.deepEqual(
      [schema, files.items, periods.items].map(({ properties }) => Object.keys(properties)),
      Object.values(KEYS),
    );
    const examples = ['docs/mapping.md', 'docs/transit.md']
      .flatMap((page) => codeBlocks(page, 'json'))
      .map((text) => JSON.parse(text));
    assert.ok(examples.length >= 3);
    for (const example of examples) assert.ok(fitsSchema(example) && parseMapping(example), JSON.stringify(example));
  });

  it('is described for editors by a file that is up to date', () => {
    const advice = 'docs/fleetmeter.schema.json is out of date. Run: npx tsx test/activities/mapping/write-schema.ts';
    assert.deepEqual(schema, makeJsonSchema(), advice);
  });

  it('keeps the keys that warehouses and task queues have stored', () => {
    const STORED = [
      ['2701a04c223a437e', '628d0b0890dcbe59', { organization: 'metro' }],
      [
        'c7050994e3669a1b',
        null,
        {
          timezone: 'europe/berlin',
          partitions: 'day',
          periods: [
            { ...NIGHT, days: ['Sunday', 'fri'] },
            { name: 'day', start: '6:00', finish: '24:00' },
          ],
        },
      ],
      ['3dad91457c5dea30', '697877ace7189cfb', { files: [GPS] }],
      [
        '8339353e48885503',
        '235e188121849de6',
        {
          files: [
            {
              encoding: 'GBK',
              dates: 'day-first',
              under: 'data',
              fields: { organization: 'o', finish: ['d', 't'] },
              holds: 'breaks',
            },
          ],
        },
      ],
      [
        '8aed1cab402149ed',
        'ae23ceb97121d21b',
        { organization: null, files: [{ match: './gps/', fields: null }, { holds: 'periods' }] },
      ],
    ];
    for (const [mappingKey, readingKey, settings] of STORED) {
      const mapping = parseMapping(settings);
      assert.deepEqual([mappingKeyOf(mapping), readingKeyOf(mapping, 'gps/a')], [mappingKey, readingKey]);
    }
  });

  it('counts a further setting in its keys only where it is given', () => {
    const mapping = parseMapping({ files: [GPS] });
    const inEntry = (further) => ({ ...mapping, files: [{ ...mapping.files[0], further }] });
    const atTop = (further) => ({ ...mapping, further });
    const changes = (other) => [
      mappingKeyOf(other) !== mappingKeyOf(mapping),
      readingKeyOf(other, 'gps/a') !== readingKeyOf(mapping, 'gps/a'),
    ];
    assert.deepEqual([inEntry(undefined), atTop(undefined)].flatMap(changes), [false, false, false, false]);
    assert.deepEqual([inEntry(false), atTop(false)].flatMap(changes), [true, true, true, false]);
  });

  it('loads its libraries only when one is read', () => {
    const script = `
      const { parseMapping } = require('./activities/mapping');
      const isLoaded = () => Object.keys(require.cache).some((path) => /node_modules.(zod|jsonc-parser)/.test(path));
      console.log(isLoaded(), parseMapping({}) && isLoaded());`;
    const printed = execFileSync(process.execPath, ['--require', 'tsx/cjs', '--eval', script], {
      cwd: join(__dirname, '../../..'),
      env: { ...process.env, FORCE_COLOR: '0' },
    });
    assert.equal(String(printed), 'false true\n');
  });

  it('gives a path the first entry that matches it', () => {
    const mapping = parseMapping({ files: [{ match: 'breaks_*' }, { match: './gps/' }, { match: '**/*.{csv,tsv}' }] });
    const paths = ['breaks_1.csv', 'gps/a/1.csv', 'a/breaks_1.tsv', '1.csv', 'a/1.json'];
    assert.deepEqual(
      paths.map((path) => mapping.files.indexOf(entryFor(mapping, path))),
      [0, 1, 2, 2, -1],
    );
  });

  it('has one key for all ways to say the same, and none for saying nothing', () => {
    const keyOf = (settings) => mappingKeyOf(parseMapping(settings));
    const day = { name: 'day', start: '06:00', finish: '22:00' };
    assert.equal(keyOf({ $schema: 'x', timezone: 'utc', partitions: 'hour', files: [] }), '');
    assert.equal(
      keyOf({ timezone: 'europe/berlin', periods: [NIGHT, { ...day, start: '6:00' }] }),
      keyOf({ periods: [day, NIGHT], timezone: 'Europe/Berlin' }),
    );
    const others = [
      { periods: [day] },
      { periods: [NIGHT] },
      { files: [GPS] },
      { files: [{ ...GPS, match: 'x' }] },
      { partitions: 'day' },
    ];
    assert.equal(new Set(others.map(keyOf)).size, others.length);
  });

  it("changes a file's reading key only with what concerns that file", () => {
    const keys = (settings) =>
      ['gps/a', 'events/a'].map((path) => readingKeyOf(parseMapping({ files: [GPS], ...settings }), path));
    const changed = (settings) => keys(settings).map((key, n) => key !== keys({})[n]);
    assert.equal(keys({})[1], null);
    assert.deepEqual(changed({ periods: [NIGHT], partitions: 'day' }), [false, false]);
    assert.deepEqual(changed({ files: [{ match: 'x' }, { ...GPS, match: 'g*/*' }] }), [false, false]);
    assert.deepEqual(changed({ files: [{ ...GPS, dates: 'day-first' }] }), [true, false]);
    assert.deepEqual(changed({ timezone: 'Asia/Tokyo' }), [true, false]);
    assert.deepEqual(changed({ organization: 'metro' }), [true, true]);
  });

  it('reads a file as editors save it, and names one that is broken or absent', () => {
    const path = join(tempFolder('mapping'), 'fleetmeter.json');
    assert.throws(() => readMappingFile(path), { name: 'UsageError', message: /does not exist/ });
    const text =
      '\ufeff{\r\n  // ours\r\n  "organization": "Köln // ,}", /* and */ "files": [{"match": "a/*/b"},],\r\n}';
    for (const encoding of ['utf8', 'utf16le'] as const) {
      writeFileSync(path, text, encoding);
      const { organization, files } = readMappingFile(path);
      assert.deepEqual([organization, files[0].match], ['Köln // ,}', 'a/*/b']);
    }
    writeFileSync(path, '{\n"organization": "a"\n"timezone": "UTC"}');
    assert.throws(() => readMappingFile(path), { message: /fleetmeter.json is not valid JSON at line 3/ });
    writeFileSync(path, '{\n// one\n/* two */\n"organization": "a"\n"timezone": "UTC"}');
    assert.throws(() => readMappingFile(path), { message: /is not valid JSON at line 5/ });
    writeFileSync(path, '{} /* never closed');
    assert.throws(() => readMappingFile(path), { message: /is not valid JSON at line 1/ });
    writeFileSync(path, '{ "files": [ /* {} */, ] }');
    assert.deepEqual(readMappingFile(path).files, []);
  });
});
