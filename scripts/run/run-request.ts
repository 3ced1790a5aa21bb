import { randomBytes } from 'node:crypto';
import type { Client, WorkflowHandle } from '@temporalio/client';
import { lakeLocation } from '../../activities/lake';
import type { Settings } from '../../worker/settings';
import { taskQueueOf } from '../../worker/task-queue';
import type { ingest } from '../../workflows/ingest';
import type { IngestInput } from '../../workflows/types';
import { escapeMarkdown } from '../../workflows/ui-text';

/** A run as the command line asks for it, checked. */
export interface RunRequest {
  settings: Settings;
  input: IngestInput;
  json: boolean;
  lakeMoved: boolean;
  /** Whether the command runs a worker of its own. */
  worker: boolean;
  verbose: boolean;
}

export function startRun(client: Client, { settings, input }: RunRequest): Promise<WorkflowHandle<typeof ingest>> {
  const { from, to } = input;
  const span = `${from}-to-${to ?? 'newest'}`.replace(/\s/g, 'T');
  return client.workflow.start<typeof ingest>('ingest', {
    workflowId: `ingest-${span}-${randomBytes(3).toString('hex')}`,
    taskQueue: taskQueueOf(settings),
    args: [input],
    staticSummary: `Load ${from} to ${to ?? 'the newest hour'}`,
    staticDetails: describeSettings(settings),
  });
}

/** Markdown for the Web UI. */
export function describeSettings({ source, demo, database }: Settings): string {
  const lake = demo ? 'the demo' : escapeMarkdown(lakeLocation(source));
  return `- Lake: ${lake}\n- Warehouse: ${escapeMarkdown(database.label)}`;
}
