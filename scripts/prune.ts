import { once } from 'node:events';
import { createInterface } from 'node:readline/promises';
import type { Command } from 'commander';
import { FleetmeterError, UsageError } from '../activities/errors';
import { aggregate } from '../activities/library';
import { describeHours } from '../activities/nights';
import { cutBeforeOwed, cutBehindFeed, previewPruning, prunePositions, UNDATED_OWED } from '../activities/pruning';
import { formatDay, formatMinute, hourStartMs, parseHour } from '../activities/time';
import { readRuns, type PrunePreview, type Warehouse } from '../activities/warehouse';
import { readStaleness } from '../activities/warehouse/status';
import { roadSetting, type SettingFlags } from '../worker/settings';
import { withCleanup } from './cli/cleanup';
import { commandLine, formatCount, plural } from './cli/format';
import { databaseOption, jsonOption, sourceOption } from './cli/options';
import { print, printable, printJson, tell } from './cli/terminal';
import { openFilledWarehouse, openMap } from './run/open-resources';
import { addRoadOptions } from './run/work-options';

interface Flags extends SettingFlags {
  before: string;
  yes?: boolean;
  json?: boolean;
}

const PROGRESS_EVERY_MS = 2000;

export function define(command: Command): void {
  command
    .requiredOption('--before <day>', 'the first day, in UTC, whose positions are kept')
    .option('--yes', 'do not ask')
    .addOption(sourceOption())
    .addOption(databaseOption())
    .addOption(jsonOption());
  addRoadOptions(command).action(prune);
}

function prune(flags: Flags): Promise<void> {
  const hour = parseHour(flags.before, 'first', '--before');
  const wantedMs = hourStartMs(hour);
  const day = formatDay(wantedMs);
  if (!hour.endsWith('T00')) throw new UsageError(`--before takes a whole day, as in ${day}.`);
  if (wantedMs > Date.now())
    throw new UsageError('--before lies in the future, and would close periods that are still to be driven.');

  return withCleanup(async (defer) => {
    const warehouse = await openFilledWarehouse(flags, defer);
    // A closed period keeps its figures for ever, so they must be up to date.
    let roads: ReturnType<typeof openMap> | undefined;
    const measure = async (): Promise<unknown> =>
      aggregate(warehouse, { roads: await (roads ??= openMap(roadSetting(flags), defer)) });
    const { periods: stale, pendingChanges } = await readStaleness(warehouse);
    if (stale.length + pendingChanges > 0) {
      tell('Measuring the stale periods first...');
      await measure();
    }

    const { beforeMs, owed } = await cutBeforeOwed(warehouse, await readRuns(warehouse), wantedMs);
    if (beforeMs === null) {
      throw new FleetmeterError(
        `Nothing was pruned. ${UNDATED_OWED} Load it, withdraw it, or drop it with "${commandLine('give-up', '--undated')}", and prune again.`,
      );
    }
    if (owed.length > 0) {
      tell(
        `warning: this stops before ${formatDay(beforeMs)}, not ${day}, because hours are still owed: ${describeHours(owed)}. ` +
          `Load them, or drop them with "${commandLine('give-up')}", and prune again.`,
      );
    }
    const preview = await previewPruning(warehouse, beforeMs);
    const isNothing = preview.positions + preview.rejects + preview.periods === 0;
    tell(
      [
        `From ${warehouse.label}, this deletes ${describe(preview)}. It cannot be undone.`,
        ...(await cautions(warehouse, preview)),
      ].join('\n'),
    );
    if (!flags.yes) await confirm(isNothing ? `Close the time before ${formatDay(beforeMs)} all the same?` : 'Go on?');

    let toldMs = Date.now();
    const onProgress = (positions: number): void => {
      if (Date.now() - toldMs < PROGRESS_EVERY_MS) return;
      toldMs = Date.now();
      tell(`Deleted ${formatCount(positions)} of ${plural(preview.positions, 'position')}`);
    };
    const done = await prunePositions(warehouse, beforeMs, { aggregate: measure, onProgress });
    const { positions, rejects, periods } = done;
    if (flags.json) printJson({ before: formatDay(done.pruning.beforeMs), positions, rejects, periodsClosed: periods });
    else print(`Pruned: ${describe(done).replace('closes', 'closed')}.`);
  });
}

function describe({ pruning, positions, rejects, periods }: PrunePreview): string {
  return (
    `${plural(positions, 'position')} from before ${formatDay(pruning.beforeMs)} and the content of ${plural(rejects, 'rejected record')}, ` +
    `and closes ${plural(periods, 'period')}, whose distances stay`
  );
}

async function cautions(warehouse: Warehouse, { pruning }: PrunePreview): Promise<string[]> {
  const lines = pruning.keptFromMs
    .filter(([, timeMs]) => timeMs < pruning.beforeMs)
    .slice(0, 5)
    .map(
      ([id, timeMs]) =>
        `For a period that straddles that day, ${printable(id)} keeps its positions from ${formatMinute(timeMs)} UTC.`,
    );
  const { beforeMs } = await cutBehindFeed(warehouse, pruning.beforeMs);
  if (beforeMs < pruning.beforeMs) {
    lines.push(
      `warning: the newest fix is of ${formatDay(beforeMs)}. If more of that day or later ones is still to come, it could never be added.`,
    );
  }
  return lines;
}

async function confirm(question: string): Promise<void> {
  if (!process.stdin.isTTY)
    throw new UsageError('There is no terminal to ask at. Nothing was deleted: add --yes to go on.');
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = once(terminal, 'close').then(() => '');
  const answer = await Promise.race([terminal.question(`${question} [y/N] `).catch(() => ''), closed]);
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new FleetmeterError('Nothing was deleted.');
}
