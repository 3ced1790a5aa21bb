import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { simulateLake } from '../scripts/simulate/simulate-lake';
import { run } from './support/command';
import { codeBlocks, readDoc } from './support/docs';
import { hourFolder, ROOT, writeLake } from './support/lakes';
import { ENGINES } from './support/servers/shared-servers';
import { tempFolder } from './support/servers/temp-folder';
import { ingestDirectly, newWarehouse, publicTables } from './support/warehouses';

const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

describe('the manual', () => {
  it('links only to pages and headings that exist', () => {
    const anchors = (page) =>
      [...readDoc(page).matchAll(/^#+ (.*)/gm)].map(([, text]) =>
        text
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    for (const page of PAGES) {
      for (const [link, path, anchor] of readDoc(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g)) {
        const target = path ? join(dirname(page), path) : page;
        assert.ok(existsSync(join(ROOT, target)) && (!anchor || anchors(target).includes(anchor)), `${page}: ${link}`);
      }
    }
  });

  it('describes every flag of every command', async () => {
    const subcommands = (help) =>
      [...(help.split('Commands:')[1] ?? '').matchAll(/^ {2}(?!help)([a-z-]+)/gm)].map((match) => match[1]);
    const flagsOf = async (...path) => {
      const { stdout } = await run([...path, '--help']);
      const deeper = await Promise.all(subcommands(stdout).map((name) => flagsOf(...path, name)));
      return [...stdout.match(/--[a-z-]+/g), ...deeper.flat()];
    };
    const flags = new Set(await flagsOf());
    assert.ok(flags.has('--lookback-days'));
    const described = new Set(readDoc('docs/commands.md').match(/--[a-z-]+/g));
    assert.deepEqual(
      [...flags].filter((flag) => !described.has(flag)),
      [],
    );
  });

  it('describes every variable and every warning', () => {
    const sources = ['activities', 'worker', 'scripts'].flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true })
        .filter((path) => path.endsWith('.ts'))
        .map((path) => readDoc(join(folder, path))),
    );
    const code = sources.join('\n');
    const names = [
      ...code.match(/FLEETMETER_[A-Z_]+/g),
      .../type WarningCode =[^;]+/.exec(code)[0].match(/(?<=')\w+/g),
    ];
    assert.ok(names.includes('FLEETMETER_HOME') && names.includes('failed_files'));
    const page = readDoc('docs/commands.md');
    assert.deepEqual(
      [...new Set(names)].filter((name) => !page.includes(`\`${name}\``)),
      [],
    );
  });

  for (const engine of ENGINES) {
    it(`has example SQL that runs on ${engine}, and names every public column`, async () => {
      const folder = tempFolder('lake');
      await simulateLake({ folder, hours: 5, vehicles: 4 });
      const warehouse = await newWarehouse(engine);
      await ingestDirectly(
        warehouse,
        writeLake(
          { [`${hourFolder(0)}/bad.txt`]: 'bad\n', [`${hourFolder(0)}/bad.zip`]: 'PK\x03\x04 and so on' },
          folder,
        ),
      );
      const rowsOf = (found) => found.rows ?? (engine === 'sqlite' ? found : found[0]);
      const queries = codeBlocks('docs/tables.md', 'sql');
      assert.ok(queries.length >= 5);
      for (const sql of queries) {
        const rows = rowsOf(await warehouse.db.raw(sql));
        assert.ok(rows.length > 0, sql);
        for (const row of rows.filter((one) => 'summed_m' in one))
          assert.ok(Math.abs(row.summed_m / row.raw_distance_m - 1) < 1e-6, sql);
      }
      const page = readDoc('docs/tables.md');
      for (const [table, [row]] of Object.entries(await publicTables(warehouse))) {
        const section = page.split(`### ${table}\n`)[1].split('\n#')[0];
        assert.deepEqual(
          Object.keys(row).filter((column) => !section.includes(`\`${column}\``)),
          [],
          table,
        );
      }
    });
  }
});
