// What a thread of the pool runs. The build makes one file of it.
import { SURVEY_SECTIONS } from '../../activities/measuring';
import { READ_SMALL_FILE } from '../../activities/reading';
import type { Task } from '../../activities/threads';

const TASKS: Array<Task<never, unknown>> = [{ name: 'start', run() {} }, READ_SMALL_FILE, SURVEY_SECTIONS];

export function runTask({ name, input }: { name: string; input: never }): unknown {
  return TASKS.find((task) => task.name === name)!.run(input);
}
