import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Option, type Command } from 'commander';
import { FleetmeterError, UsageError } from '../activities/errors';
import { openLake } from '../activities/lake';
import { MAPPING_FILE, parseMapping, type MappingSettings } from '../activities/mapping';
import { formatDay, hourStartMs } from '../activities/time';
import { commandLine, shellWord } from './cli/format';
import { wrap } from './cli/format-table';
import { print } from './cli/terminal';
import { writeWholeFile } from './cli/write-whole-file';
import { ask, askAbout, hasTerminal } from './init/ask';
import { describeFindings, describeLayout, doubtOf, keyOf } from './init/describe-draft';
import { draftMapping, type Draft } from './init/draft-mapping';
import { surveyLake, type Survey } from './init/survey-lake';

interface Flags {
  source?: string;
  out?: string;
  organization?: string;
  timezone?: string;
  dates?: string;
  encoding?: string;
  force?: boolean;
}

export function define(command: Command): void {
  command
    .option('--source <lake>', 'a folder or s3://bucket/prefix (default: FLEETMETER_SOURCE)')
    .option('--out <file>', `the file to write (default: FLEETMETER_CONFIG, else ${MAPPING_FILE})`)
    .option('--organization <id>', 'the organization of records that name none')
    .option('--timezone <zone>', 'the zone of the days, and of times that carry none, as in America/Chicago')
    .addOption(new Option('--dates <order>', 'for dates such as 03/04/2024').choices(['day-first', 'month-first']))
    .option('--encoding <name>', 'the code page of text that is not Unicode, as in windows-1251')
    .option('--force', 'replace the file if it exists')
    .action(init);
}

async function init({ source: sourceFlag, out: outFlag, force, ...given }: Flags): Promise<void> {
  const source = sourceFlag ?? (process.env.FLEETMETER_SOURCE || undefined);
  if (source === undefined) throw new UsageError('Say which lake to look at, with --source or FLEETMETER_SOURCE.');
  const usualOut = process.env.FLEETMETER_CONFIG || MAPPING_FILE;
  const out = outFlag ?? usualOut;
  const { organization, timezone, encoding } = given;
  parseMapping({ organization, timezone, files: [{ encoding }] }, 'A flag is wrong');
  if (!force) await mayWrite(out);

  const lake = await openLake(source, { partitions: 'day' });
  try {
    const survey = await surveyLake(lake.forRun('init'));
    print(describeLayout(lake.location, survey));
    const draft = await settleDraft(survey, new Map(Object.entries(given)));
    const { text, loads } = await describeFindings(draft);
    if (text) print(`\n${text}`);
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
      const taken = guess.value === null ? 'Set' : `Took "${guess.value}"; if that is wrong, set`;
      print(`\n${wrap(`${doubtOf(guess, draft)} ${taken} ${keyOf(guess, draft)}.`, 'guess: ')}`);
    }
    const args = ['--from', formatDay(hourStartMs(survey.partitions[0]!.hour))];
    if (sourceFlag !== undefined) args.push('--source', shellWord(sourceFlag));
    if (resolve(out) !== resolve(usualOut)) args.push('--config', shellWord(out));
    print(`\nTo load the lake: ${commandLine('start-workflow', ...args)}`);
  } finally {
    lake.close();
  }
}

const PERIODS_ADDED = 'It has one period a day, from midnight to midnight: put your own shifts in "periods".';

async function mayWrite(out: string): Promise<void> {
  if (!existsSync(out) || out.startsWith('/dev/')) return;
  if (hasTerminal() && /^y(es)?$/i.test(await ask(`${out} exists. Replace it? [y/N] `))) return;
  throw new FleetmeterError(
    `${out} exists, and is left as it is. Add --force to replace it, or name another with --out.`,
  );
}

/** An answer may change what else is in doubt, so the draft is made again after each. With no terminal, guesses stand. */
async function settleDraft(survey: Survey, answers: Map<string, string | null>): Promise<Draft> {
  for (;;) {
    const draft = await draftMapping(survey, answers);
    const [guess] = draft.guesses;
    if (!guess || !hasTerminal()) return draft;
    answers.set(guess.id, await askAbout(guess, keyOf(guess, draft), doubtOf(guess, draft)));
  }
}

/** With the way to the schema, by which editors check the file and complete its keys. */
function toText(settings: MappingSettings, out: string): string {
  const schema = join(dirname(require.resolve('fleetmeter/package.json')), 'docs', 'fleetmeter.schema.json');
  const near = relative(dirname(resolve(out)), schema).replaceAll('\\', '/');
  const $schema = /^\.\.|:/.test(near) ? pathToFileURL(schema).href : `./${near}`;
  return `${JSON.stringify({ $schema: existsSync(schema) ? $schema : undefined, ...settings }, null, 2)}\n`;
}
