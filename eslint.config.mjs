import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript';
import tseslint from 'typescript-eslint';

const folders = (...names) => ({
  regex: `^(\\.\\./)+(${names.join('|')})(/|$)`,
  message: 'This folder may not depend on that one: see docs/architecture.md.',
});
const sql = { regex: '^(knex|mysql2|pg|libsql)(/|$)', message: 'Only activities/warehouse knows SQL.' };
const temporal = { regex: '^@temporalio/', message: 'Beneath activities/, only activities/runtime knows Temporal.' };
const io = { regex: '^(node:)?(fs|net|https?|child_process|os)(/|$)|^@aws-sdk/', message: 'This folder does no I/O.' };
const above = folders('workflows', 'worker', 'scripts', 'test');
const forbid = (files, ...patterns) => ({
  files,
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});

/** `up` leads from a file of the warehouse to activities/. Of the concepts there, it may use only those beneath it. */
const aboveWarehouse = (up) => ({
  regex: `^(\\.\\./){${up}}(?!(errors|time|fixes|figures|statements|mapping|lake|reading|distance|roads)$)`,
  message: 'The warehouse stores and fetches: what decides stands above it, and calls it.',
});

const frozen = 'A migration must do the same for ever: copy what it needs into its folder.';
/** Errors are known by their classes, so those cannot be copied. */
const liveCode = {
  regex: '^(?!\\./[\\w-]+$|node:|\\.\\./\\.\\./errors$|\\.\\./database-error$)',
  allowTypeImports: true,
  message: frozen,
};
/** Of the engine, a migration may use the driver, and the members that are there for migrations alone. */
const LASTING = '/^(name|columnTypes|clusteredSuffix|selectArrays)$/';
const liveSyntax = [
  'ImportExpression',
  `MemberExpression:matches([object.name='engine'], [object.property.name='engine'])[property.name!=${LASTING}]`,
].map((selector) => ({ selector, message: frozen }));

/** A folder with an index.ts is a concept: from outside, only a folder may be imported, never a file in it. */
const throughIndex = {
  create(context) {
    const check = ({ source }) => {
      if (!source?.value?.startsWith('.')) return;
      const target = resolve(dirname(context.filename), source.value);
      if (!existsSync(`${target}.ts`)) return;
      for (let folder = dirname(target); dirname(folder) !== context.cwd; folder = dirname(folder)) {
        if (context.filename.startsWith(folder + sep)) return;
        if (existsSync(join(folder, 'index.ts')))
          return context.report({ node: source, message: "Import this from its folder's index.ts." });
      }
    };
    return { ImportDeclaration: check, ImportExpression: check, ExportNamedDeclaration: check };
  },
};

/** The project's files that a text imports in any way: for values or types, to export them, or as it runs. */
const importsOf = (file, text = readFileSync(file, 'utf8')) =>
  ts.preProcessFile(text, true, true).importedFiles.flatMap(({ fileName, pos }) => {
    const path = resolve(dirname(file), fileName.replace(/\.js$/, ''));
    const target = fileName.startsWith('.') && [`${path}.ts`, join(path, 'index.ts')].find(existsSync);
    return target ? [{ target, pos }] : [];
  });
const entryOf = (folder, file) => join(folder, relative(folder, file).split(sep)[0]);

const knownNeighbours = new Map();
/** The files and folders beside this one that it, or anything in it, imports. */
function neighboursOf(entry) {
  if (!knownNeighbours.has(entry)) {
    const files = entry.endsWith('.ts')
      ? [entry]
      : readdirSync(entry, { recursive: true }).map((name) => join(entry, name));
    const imports = files.filter((file) => file.endsWith('.ts')).flatMap((file) => importsOf(file));
    const beside = imports.filter(({ target }) => target.startsWith(dirname(entry) + sep));
    knownNeighbours.set(entry, new Set(beside.map(({ target }) => entryOf(dirname(entry), target))));
  }
  return knownNeighbours.get(entry);
}

/** Within each folder, imports run one way among its files and subfolders. That leaves no room for a circle of files. */
const noCircles = {
  create: (context) => ({
    Program() {
      for (const { target, pos } of importsOf(context.filename, context.sourceCode.text)) {
        let folder = dirname(context.filename);
        while (!target.startsWith(folder + sep)) folder = dirname(folder);
        const [from, to] = [entryOf(folder, context.filename), entryOf(folder, target)];
        const ways = new Map([[to, [from, to]]]);
        for (const [entry, way] of ways)
          for (const next of neighboursOf(entry)) if (!ways.has(next)) ways.set(next, [...way, next]);
        const circle = ways.get(from)?.map((entry) => relative(folder, entry));
        const loc = context.sourceCode.getLocFromIndex(pos);
        if (circle) context.report({ loc, message: `These import each other: ${circle.join(' → ')}.` });
      }
    },
  }),
};

export default defineConfig(
  { ignores: ['dist', '.build', '.fleetmeter'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { 'no-undef': 'off', eqeqeq: 'error' } },
  {
    files: ['index.ts', '{activities,workflows,worker,scripts}/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { layout: { rules: { 'through-index': throughIndex, 'no-circles': noCircles } } },
    rules: {
      'layout/through-index': 'error',
      'layout/no-circles': 'error',
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  forbid(['scripts/**/*.ts'], folders('test'), sql),
  forbid(
    ['scripts/cli/**/*.ts'],
    folders('test', 'explain', 'export', 'init', 'report', 'run', 'schedule', 'simulate', 'status', 'totals'),
    sql,
  ),
  forbid(['worker/**/*.ts'], folders('scripts', 'test'), sql),
  forbid(
    ['workflows/**/*.ts'],
    folders('worker', 'scripts', 'test'),
    { ...folders('activities'), allowTypeImports: true },
    sql,
    io,
  ),
  forbid(['activities/**/*.ts'], above, sql, temporal),
  forbid(['activities/*.ts', 'activities/runtime/*.ts'], above, sql),
  forbid(['activities/warehouse/*.ts'], aboveWarehouse(1), temporal),
  forbid(['activities/warehouse/*/**/*.ts'], aboveWarehouse(2), temporal),
  forbid(['activities/warehouse/migrations/**/*.ts'], above, temporal, liveCode),
  { files: ['activities/warehouse/migrations/**/*.ts'], rules: { 'no-restricted-syntax': ['error', ...liveSyntax] } },
  forbid(
    ['activities/{reading,distance,roads,figures,statements,fixes,time}/**/*.ts'],
    above,
    folders('lake', 'warehouse', 'loading', 'pruning', 'nights', 'status', 'runtime', 'library'),
    sql,
    temporal,
    io,
  ),
);
