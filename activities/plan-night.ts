import { Context } from '@temporalio/activity';
import { rootOf } from './lake';
import { lacksKnownFiles } from './loading';
import { hoursOfNight, nightTimeOf, rangeOf, rangesOfHours, type Night, type NightHours } from './nights';
import { hoursToClose } from './pruning';
import type { Attempt } from './runtime';
import {
  newestLoadedHourMs,
  readFailedHoursMs,
  readRuns,
  recordNightTime,
  transact,
  type NightTime,
} from './warehouse';
import { checkLake } from './warehouse/writing';

export interface PlanNightInput extends Night {
  scheduleId?: string;
  /** For a further try: the run that failed. */
  retryOf?: string;
  /** The time before which the night is to prune. */
  pruneBeforeMs?: number;
}

export interface NightPlan extends NightHours {
  /** Why the night must fail, if the lake has none of the files that it is known to have had. */
  lakeLost?: string;
  /** Set for a further try that a later night has made needless. */
  needless?: true;
  /** The start of the days that are listed once more, because they are to be closed. */
  listedFromMs?: number;
}

/** Works out a night's hours from the runs so far. */
export async function planNight({ lake, warehouse, signal }: Attempt, night: PlanNightInput): Promise<NightPlan> {
  const runs = await readRuns(warehouse);
  const hours = hoursOfNight(night, {
    runs,
    failedHoursMs: await readFailedHoursMs(warehouse),
    newestLoadedMs: await newestLoadedHourMs(warehouse, night.scheduledMs),
  });
  const lastNight = runs.findLast((run) => run.nightMs !== null);
  if (runs.some((run) => run.runId === night.retryOf) && lastNight?.runId !== night.retryOf)
    return { ...hours, needless: true };

  const claimed = await checkLake(warehouse, lake);
  const time = night.scheduleId === undefined ? null : await readNightTime(night.scheduleId);
  if (time) await transact(warehouse, { signal }, (transaction) => recordNightTime(transaction, time));
  if (claimed !== rootOf(lake) || !(await lacksKnownFiles(warehouse, lake))) {
    if (night.pruneBeforeMs === undefined) return hours;
    const closing = await hoursToClose(warehouse, night.pruneBeforeMs);
    const others = rangesOfHours([...hours.others, rangeOf(closing)], [], hours);
    return { ...hours, others, listedFromMs: closing.startMs };
  }
  const lakeLost =
    `The lake ${lake.location} has none of the files that were loaded from it. If it is a mount, bring it back. ` +
    'If it was emptied on purpose, the nights are good again once they have loaded a new file.';
  return { ...hours, others: [], lakeLost };
}

/** `status --check` works without Temporal, so the warehouse is told when nights are due. It can do without. */
async function readNightTime(scheduleId: string): Promise<NightTime | null> {
  try {
    return nightTimeOf((await Context.current().client.schedule.getHandle(scheduleId).describe()).spec);
  } catch {
    return null;
  }
}
