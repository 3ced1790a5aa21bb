import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const folders = (...names) => ({
  regex: `^(\\.\\./)+(${names.join('|')})(/|$)`,
  message: 'This folder may not depend on that one: see docs/architecture.md.',
});
const sql = { regex: '^(knex|mysql2|pg|libsql)(/|$)', message: 'Only activities/warehouse knows SQL.' };
const temporal = { regex: '^@temporalio/', message: 'Beneath activities/, only activities/temporal knows Temporal.' };
const io = { regex: '^(node:)?(fs|net|https?|child_process|os)(/|$)|^@aws-sdk/', message: 'This folder does no I/O.' };
const above = folders('workflows', 'worker', 'scripts', 'test');
const forbid = (files, ...patterns) => ({
  files,
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});

export default defineConfig(
  { ignores: ['dist', '.build', '.fleetmeter'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { 'no-undef': 'off', eqeqeq: 'error' } },
  {
    files: ['index.ts', '{activities,workflows,worker,scripts}/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  forbid(['scripts/**/*.ts'], folders('test'), sql),
  // The benchmark times the database's own bulk load, on the servers that the tests use.
  forbid(['scripts/bench/**/*.ts']),
  forbid(['worker/**/*.ts'], folders('scripts', 'test'), sql),
  forbid(
    ['workflows/**/*.ts'],
    folders('worker', 'scripts', 'test'),
    { ...folders('activities'), allowTypeImports: true },
    sql,
    io,
  ),
  forbid(['activities/**/*.ts'], above, sql, temporal),
  forbid(['activities/temporal/**/*.ts'], above, sql),
  forbid(['activities/warehouse/**/*.ts'], above, temporal),
  forbid(['activities/{events,distance}/**/*.ts'], above, folders('lake', 'warehouse', 'temporal'), sql, temporal, io),
);
