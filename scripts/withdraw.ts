import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import type { Command } from 'commander';
import { messageOf } from '../activities/errors';
import { isSourceOf, lakeLocation, openLake } from '../activities/lake';
import { aggregate } from '../activities/library';
import { undoWithdrawal, withdrawPaths } from '../activities/loading';
import { formatDay, hourStartMs, UNDATED } from '../activities/time';
import { readSetting } from '../activities/warehouse';
import { checkRoads } from '../activities/warehouse/roads';
import { checkLake, claimedLake, DEMO_LAKE, type KnownFile } from '../activities/warehouse/writing';
import { resolveSettings, roadSetting, type SettingFlags } from '../worker/settings';
import { withCleanup } from './cli/cleanup';
import { commandLine, formatCount, plural } from './cli/format';
import { databaseOption, jsonOption } from './cli/options';
import { print, printable, printJson, tell } from './cli/terminal';
import { openFilledWarehouse, openMap } from './run/open-resources';
import { addRoadOptions } from './run/work-options';

interface Flags extends SettingFlags {
  undo?: boolean;
  json?: boolean;
}

const FILES_SHOWN = 20;

export function define(command: Command): void {
  command
    .argument('<path...>', 'files or folders, by their paths within the lake')
    .option('--undo', 'let runs load these files again')
    .option('--source <lake>', "where the lake is seen from here (default: the warehouse's own)")
    .addOption(databaseOption())
    .addOption(jsonOption());
  addRoadOptions(command).action(withdraw);
}

function withdraw(typed: string[], flags: Flags): Promise<void> {
  return withCleanup(async (defer) => {
    const warehouse = await openFilledWarehouse(flags, defer);
    const settings = resolveSettings(flags);
    const claimed = await claimedLake(warehouse);
    const source = settings.demo && claimed !== null && claimed !== DEMO_LAKE ? claimed : settings.source;
    const root = claimed !== null && isSourceOf(source, claimed) ? claimed : source;
    const paths = typed.map((path) => withinLake(path, root));
    if (flags.undo) return tellUndone(await undoWithdrawal(warehouse, paths), flags);

    const roads = await openMap(roadSetting(flags), defer);
    await checkRoads(warehouse, roads);
    const lake = await openLake(source).catch((error: unknown) => {
      tell(`warning: ${messageOf(error)} So each file stays withdrawn while it has the content that was loaded.`);
      return null;
    });
    defer(() => lake?.close());
    if (lake && claimed !== DEMO_LAKE) await checkLake(warehouse, lake);
    const files = await withdrawPaths(warehouse, lake, paths);
    const { periodsMeasured } = await aggregate(warehouse, { roads });

    if (flags.json) printJson({ withdrawn: files.map(({ path }) => path), periodsMeasured });
    else
      print(
        `Withdrew ${plural(files.length, 'file')}, and measured ${plural(periodsMeasured, 'period')} again.\n${listed(files)}\nRuns pass over each while its content stays the same.`,
      );
    const pruning = await readSetting(warehouse, 'pruning');
    if (pruning && files.some(({ hour }) => hourStartMs(hour) < pruning.beforeMs)) {
      tell(
        `warning: the periods before ${formatDay(pruning.beforeMs)} are pruned and closed, so their distances stay as they were.`,
      );
    }
  });
}

/** Takes a path as the tables have it, or as a shell completes it. */
function withinLake(typed: string, source: string): string {
  const root = `${lakeLocation(source).replace(/\/$/, '')}/`;
  const whole = typed.startsWith('s3://') ? typed : lakeLocation(typed);
  const isWhole = whole.startsWith(root) && (isAbsolute(typed) || typed.startsWith('s3://') || existsSync(typed));
  return (isWhole ? whole.slice(root.length) : typed).replace(/^(\.\/)+|\/+$/g, '');
}

function tellUndone(files: KnownFile[], { json }: Flags): void {
  if (json) return printJson({ restored: files.map(({ path }) => path) });
  const hours = files
    .map(({ hour }) => hour)
    .filter((hour) => hour !== UNDATED)
    .sort();
  const run = commandLine('start-workflow', ...(hours[0] ? ['--from', hours[0], '--to', hours.at(-1)!] : []));
  print(
    `No longer withdrawn: ${plural(files.length, 'file')}.\n${listed(files)}\nThe next run ${hours[0] ? 'over the same hours ' : ''}loads each, as "${run}" does.`,
  );
}

function listed(files: KnownFile[]): string {
  const more = files.length > FILES_SHOWN ? [`and ${formatCount(files.length - FILES_SHOWN)} more`] : [];
  return [...files.slice(0, FILES_SHOWN).map(({ path }) => printable(path)), ...more]
    .map((line) => `  ${line}`)
    .join('\n');
}
