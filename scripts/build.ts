import { execFile } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { promisify } from 'node:util';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';

const root = join(__dirname, '..');
/** These run from a checkout only, and need its tests or development packages. */
const NOT_SHIPPED = /^scripts\/(build|bench|accuracy)\b/;

/** Compiles into `dist/` the code, its types, the workflow bundle and the report's page. */
async function build(): Promise<void> {
  const started = new Date();
  mkdirSync(join(root, '.build'), { recursive: true });
  const out = mkdtempSync(join(root, '.build', 'dist-'));
  try {
    await Promise.all([compile(out), bundleWorkflows(out)]);
    chmodSync(join(out, 'scripts', 'fleetmeter.js'), 0o755);
    // The launcher compares sources with this time, and one that was saved during the build is not in it.
    utimesSync(join(out, 'workflow-bundle.js'), started, started);
    publish(out, join(root, 'dist'));
  } finally {
    rmSync(out, { recursive: true, force: true });
  }
}

/** Types are checked by `npm run typecheck`; a first run should not wait for that. */
async function compile(out: string): Promise<void> {
  const tsc = require.resolve('typescript/bin/tsc');
  await promisify(execFile)(process.execPath, [tsc, '--noCheck', '--outDir', out], { cwd: root });
}

async function bundleWorkflows(out: string): Promise<void> {
  const { code } = await bundleWorkflowCode({
    workflowsPath: join(root, 'workflows', 'index.ts'),
    logger: new DefaultLogger('ERROR'),
    // A map of lines only, without the SDK's sources: every worker parses it as it starts.
    webpackConfigHook: (config) => ({ ...config, devtool: 'inline-nosources-cheap-source-map' }),
  });
  writeFileSync(join(out, 'workflow-bundle.js'), code);
}

/** File by file, the bundle last: a worker that runs from this checkout never finds a module missing or half written. */
function publish(from: string, to: string): void {
  const filesIn = (folder: string): string[] =>
    existsSync(folder)
      ? readdirSync(folder, { recursive: true, withFileTypes: true })
          .filter((entry) => entry.isFile())
          .map((entry) => relative(folder, join(entry.parentPath ?? entry.path, entry.name)).replaceAll('\\', '/'))
      : [];
  const fresh = filesIn(from).filter((file) => !NOT_SHIPPED.test(file));
  for (const file of filesIn(to)) if (!fresh.includes(file)) rmSync(join(to, file), { force: true });
  for (const file of [...fresh.filter((name) => name !== 'workflow-bundle.js'), 'workflow-bundle.js']) {
    mkdirSync(dirname(join(to, file)), { recursive: true });
    renameSync(join(from, file), join(to, file));
  }
}

build().catch((error: unknown) => {
  console.error((error as { stdout?: string }).stdout ?? error);
  process.exitCode = 1;
});
