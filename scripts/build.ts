import { execFile } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { promisify } from 'node:util';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import * as esbuild from 'esbuild';

const root = join(__dirname, '..');
/** Compiles into `dist/` the code, its types, the workflow bundle and the report's page. */
async function build(): Promise<void> {
  const started = new Date();
  mkdirSync(join(root, '.build'), { recursive: true });
  const out = mkdtempSync(join(root, '.build', 'dist-'));
  try {
    await Promise.all([compile(out), bundleWorkflows(out), bundlePage(out)]);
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
  const parser = await bundleMappingParser(out);
  // Finding and opening its modules one by one costs a command a tenth of its start-up. Each still runs only when needed.
  // From the source, because between compiled modules each use of a name is a look-up, which slows the inner loops.
  await esbuild.build({
    absWorkingDir: root,
    entryPoints: ['scripts/fleetmeter.ts', 'worker/threads/thread.ts'],
    outdir: out,
    outbase: root,
    bundle: true,
    platform: 'node',
    packages: 'external',
    supported: { 'dynamic-import': false },
    plugins: [
      {
        name: 'bundled-parser',
        setup: (plugin) => plugin.onLoad({ filter: /mapping[\\/]parser\.ts$/ }, () => ({ contents: parser })),
      },
    ],
  });
}

/** Loading the whole of zod takes many times as long as loading the parts that the mapping uses. */
async function bundleMappingParser(out: string): Promise<Buffer> {
  const outfile = join(out, 'activities', 'mapping', 'parser.js');
  const packages = ['node_modules/zod', 'node_modules/jsonc-parser'];
  await esbuild.build({
    absWorkingDir: root,
    entryPoints: ['activities/mapping/parser.ts'],
    outfile,
    bundle: true,
    platform: 'node',
    // Only ES modules can be cut down to what is used.
    mainFields: ['module', 'main'],
    // Errors are known by their classes, so those cannot be copied.
    external: ['../errors', 'fastest-levenshtein', 'iconv-lite', 'picomatch'],
    banner: { js: packages.map(licenceOf).join('') },
  });
  return readFileSync(outfile);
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

/** The script and styles that every report holds, each headed by the licences of the libraries in it. */
async function bundlePage(out: string): Promise<void> {
  const { outputFiles, metafile } = await esbuild.build({
    absWorkingDir: root,
    entryPoints: ['scripts/report/page/main.ts', 'scripts/report/page/styles/main.css'],
    entryNames: 'page',
    outdir: join(out, 'report'),
    target: ['chrome100', 'firefox113', 'safari16.4'],
    // Leaflet's styles name pictures for markers and a layer switch, and the page has neither.
    loader: { '.png': 'empty' },
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
  });
  mkdirSync(join(out, 'report'), { recursive: true });
  for (const { path, text } of outputFiles) {
    const inputs = Object.keys(metafile.outputs[relative(root, path).replaceAll('\\', '/')]!.inputs);
    const packages = new Set(inputs.flatMap((input) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
    writeFileSync(path, [...packages].map(licenceOf).join('') + text);
  }
}

function licenceOf(folder: string): string {
  const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${folder} has no licence file, and may not be bundled without one.`);
  return `/*! ${folder.split('node_modules/').at(-1)}\n\n${readFileSync(join(root, folder, file), 'utf8').trim()}\n*/\n`;
}

/** File by file, the bundle last: a worker that runs from this checkout never finds a module missing or half written. */
function publish(from: string, to: string): void {
  const filesIn = (folder: string): string[] =>
    existsSync(folder)
      ? readdirSync(folder, { recursive: true, withFileTypes: true })
          .filter((entry) => entry.isFile())
          .map((entry) => relative(folder, join(entry.parentPath ?? entry.path, entry.name)).replaceAll('\\', '/'))
      : [];
  const fresh = filesIn(from).filter((file) => !file.startsWith('scripts/build.'));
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
