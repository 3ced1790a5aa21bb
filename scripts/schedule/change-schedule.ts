import type { ScheduleHandle } from '@temporalio/client';

/**
 * Makes one change, and returns once the schedule has taken it in. Temporal accepts a change at once but holds only one,
 * so a pause, trigger or backfill that follows too soon would replace it, even after a restart of the server.
 */
export async function changeSchedule(handle: ScheduleHandle, change: () => Promise<unknown>): Promise<void> {
  // A description is given only after all that was sent before it. The first waits for a change from elsewhere.
  await handle.describe();
  await change();
  await handle.describe();
}
