import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Option, type Command } from 'commander';
import { FleetmeterError, UsageError } from '../activities/errors';
import { openLake } from '../activities/lake';
import { MAPPING_FILE, parseMapping, suggest, type MappingSettings } from '../activities/mapping';
import { commandLine, shellWord } from './cli/format';
import { wrap } from './cli/format-table';
import { print } from './cli/terminal';
import { writeWholeFile } from './cli/write-whole-file';
import { ask, askAbout, hasTerminal } from './init/ask';
import { entryOf, spell } from './init/candidates/candidate';
import { describeFindings, describeLayout, doubtOf, keyOf } from './init/describe-draft';
import { draftMapping, type Draft } from './init/draft-mapping';
import type { Answers, Guess } from './init/guesses';
import { surveyLake, type Survey } from './init/survey-lake';

interface Flags {
  source?: string;
  out?: string;
  organization?: string;
  timezone?: string;
  dates?: string;
  encoding?: string;
  set?: string[];
  skip?: string[];
  force?: boolean;
}

export function define(command: Command): void {
  command
    .option('--source <lake>', 'a file, a folder or s3://bucket/prefix (default: FLEETMETER_SOURCE)')
    .option('--out <file>', `the file to write (default: FLEETMETER_CONFIG, else ${MAPPING_FILE})`)
    .option('--organization <id>', 'the organization of records that name none')
    .option('--timezone <zone>', 'the zone of the days, and of times that carry none, as in America/Chicago')
    .addOption(new Option('--dates <order>', 'for dates such as 03/04/2024').choices(['day-first', 'month-first']))
    .option('--encoding <name>', 'the code page of text that is not Unicode, as in windows-1251')
    .option('--set <key=value...>', 'a key of the entry, as in fields.vehicle=Bus or axes=lat-first')
    .option('--skip <glob...>', 'files to leave out')
    .option('--force', 'replace the file if it exists')
    .action(init);
}

async function init({ source: sourceFlag, out: outFlag, force, set = [], skip, ...given }: Flags): Promise<void> {
  const source = sourceFlag ?? (process.env.FLEETMETER_SOURCE || undefined);
  if (source === undefined) throw new UsageError('Say which lake to look at, with --source or FLEETMETER_SOURCE.');
  const usualOut = process.env.FLEETMETER_CONFIG || MAPPING_FILE;
  const out = outFlag ?? usualOut;
  const { organization, timezone, encoding } = given;
  parseMapping({ organization, timezone, files: [{ encoding }] }, 'A flag is wrong');
  const answers = { byId: new Map(Object.entries(given)), keys: parseKeys(set) };
  if (!force) await mayWrite(out);

  const lake = await openLake(source);
  try {
    const survey = await surveyLake(lake.without([out]).forRun('init'), skip);
    print(describeLayout(lake.location, survey));
    const draft = await settleDraft(survey, answers);
    const { text, loads } = await describeFindings(draft);
    if (text) print(`\n${text}`);
    const open = draft.guesses.filter(({ value }) => value === null);
    if (open.length > 0) throw refusal(open, draft);
    checkKeysUsed(answers, draft);
    if (!loads) {
      throw new FleetmeterError(
        'None of the sampled files gave a record, so nothing was written. Name their fields in "files", as ' +
          'docs/mapping.md shows.',
      );
    }
    await writeWholeFile(
      out,
      (stream) => new Promise((done) => stream.write(toText(draft.settings, out), () => done())),
    );

    print(`\n${wrap(`Wrote ${out}. ${draft.settings.periods ? PERIODS_ADDED : 'The lake has periods of its own.'}`)}`);
    for (const guess of draft.guesses) {
      const after = ` Took "${guess.value}"; if that is wrong, set ${keyOf(guess, draft)}.`;
      print(`\n${doubtOf(guess, draft, 'guess: ', after)}`);
    }
    const args: string[] = [];
    if (sourceFlag !== undefined) args.push('--source', shellWord(sourceFlag));
    if (resolve(out) !== resolve(usualOut)) args.push('--config', shellWord(out));
    print(`\nTo load the lake: ${commandLine('start-workflow', ...args)}`);
  } finally {
    lake.close();
  }
}

const PERIODS_ADDED = 'It has one period a day, from midnight to midnight: put your own shifts in "periods".';

function parseKeys(set: string[]): Answers['keys'] {
  const keys = new Map<string, string>();
  for (const pair of set) {
    const [, key, value] = /^((?:fields|values)\.[^=]+|path|axes|clock|odometer_unit)=(.+)$/s.exec(pair) ?? [];
    if (key) keys.set(key, value!);
    else
      throw new UsageError(
        `--set ${pair} is not KEY=VALUE, with fields.NAME, values.NAME, path, axes, clock or odometer_unit as its key.`,
      );
  }
  const { files } = parseMapping({ files: [{ path: keys.get('path') }] }, '--set is wrong');
  if (keys.has('odometer_unit')) {
    const entry = entryOf({ 'fields.odometer': 'any', odometer_unit: keys.get('odometer_unit')! });
    keys.set('odometer_unit', parseMapping({ files: [entry] }, '--set is wrong').files[0]!.odometer_unit!);
  }
  if (files[0]!.path) keys.set('path', files[0]!.path);
  if (keys.has('values.vehicle') || keys.get('path')?.includes('<vehicle>'))
    keys.set('fields.vehicle', keys.get('fields.vehicle') ?? 'vehicle');
  return keys;
}

/** A misspelt column must not leave a guess in its place. */
function checkKeysUsed({ keys }: Answers, { findings }: Draft): void {
  for (const [key, value] of keys) {
    if (findings.some(({ reading }) => typeof reading !== 'string' && spell(reading.keys[key] ?? []) === value))
      continue;
    const names = [...new Set(findings.flatMap(({ kind }) => kind.names))];
    throw new UsageError(`--set ${key}=${value} fits none of the files. ${suggest(value, names, 'They have')}`);
  }
}

function refusal(open: Guess[], draft: Draft): FleetmeterError {
  for (const guess of open) {
    const flag = guess.flag && `If you know, run init again with ${guess.flag}, or set files[].${guess.key} by hand. `;
    const skip = draft.findings.length > 1 ? 'To leave such files out, add --skip GLOB.' : '';
    print(`\n${[doubtOf(guess, draft), wrap(`${flag ?? ''}${skip}`.trim())].filter(Boolean).join('\n')}`);
  }
  return new FleetmeterError('A guess could give wrong distances, so nothing was written.');
}

async function mayWrite(out: string): Promise<void> {
  if (!existsSync(out) || out.startsWith('/dev/')) return;
  if (hasTerminal() && /^y(es)?$/i.test(await ask(`${out} exists. Replace it? [y/N] `))) return;
  throw new FleetmeterError(
    `${out} exists, and is left as it is. Add --force to replace it, or name another with --out.`,
  );
}

/** An answer may change what else is in doubt, so the draft is made again after each. With no terminal, guesses stand. */
async function settleDraft(survey: Survey, answers: Answers): Promise<Draft> {
  for (;;) {
    const draft = await draftMapping(survey, answers);
    const [guess] = draft.guesses;
    if (!guess || !hasTerminal()) return draft;
    answers.byId.set(guess.id, await askAbout(guess, keyOf(guess, draft), doubtOf(guess, draft)));
  }
}

/** With the way to the schema, by which editors check the file and complete its keys. */
function toText(settings: MappingSettings, out: string): string {
  const schema = join(dirname(require.resolve('fleetmeter/package.json')), 'docs', 'fleetmeter.schema.json');
  const near = relative(dirname(resolve(out)), schema).replaceAll('\\', '/');
  const $schema = /^\.\.|:/.test(near) ? pathToFileURL(schema).href : `./${near}`;
  return `${JSON.stringify({ $schema: existsSync(schema) ? $schema : undefined, ...settings }, null, 2)}\n`;
}
