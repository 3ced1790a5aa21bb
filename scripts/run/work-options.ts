import { Option, type Command } from 'commander';
import { ROAD_PROFILES } from '../../activities/roads';
import type { SettingFlags } from '../../worker/settings';
import { parseDurationMs } from '../cli/format';
import { databaseOption, sourceOption, wholeNumber } from '../cli/options';

export interface WorkFlags extends SettingFlags {
  stallAfter?: number;
  threads?: number;
}

export function taskQueueOption(): Option {
  return new Option(
    '--task-queue <name>',
    'for two warehouses with one address (default: FLEETMETER_TASK_QUEUE, else named after the lake and the database)',
  );
}

export function addRoadOptions(command: Command): Command {
  return command
    .option('--roads <file|none>', 'also measure along the roads of this .osm.pbf map (default: FLEETMETER_ROADS)')
    .option('--road-profile <name>', `${ROAD_PROFILES.join(', ')} (default: FLEETMETER_ROAD_PROFILE, else auto)`);
}

/** The flags of every command that can run a worker. */
export function addWorkOptions(command: Command): Command {
  command
    .addOption(sourceOption())
    .addOption(databaseOption())
    .option('--config <file>', "the lake's mapping (default: FLEETMETER_CONFIG, else fleetmeter.json if there is one)");
  return addRoadOptions(command)
    .addOption(taskQueueOption())
    .option(
      '--threads <n>',
      'threads that parse and measure beside the main one (default: by the cores, 3 at most)',
      wholeNumber(0, 64),
    )
    .option('--stall-after <time>', 'end an attempt that makes no progress for so long (default: 3m)', parseDurationMs);
}
