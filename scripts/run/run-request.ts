import { randomBytes } from 'node:crypto';
import { basename } from 'node:path';
import type { Client, WorkflowHandle } from '@temporalio/client';
import { lakeLocation } from '../../activities/lake';
import { mappingKeyOf, NO_MAPPING } from '../../activities/mapping';
import type { Setup } from '../../activities/runtime';
import type { Settings, WorkSettings } from '../../worker/settings';
import { taskQueueOf } from '../../worker/task-queue';
import type { ingest } from '../../workflows/ingest';
import type { IngestInput } from '../../workflows/types';
import { escapeMarkdown } from '../../workflows/ui-text';

/** A run as the command line asks for it, checked. */
export interface RunRequest {
  settings: Settings;
  work: WorkSettings;
  input: IngestInput;
  stallMs?: number;
  threads?: number;
  json: boolean;
  lakeMoved: boolean;
  /** Whether the command runs a worker of its own. */
  worker: boolean;
  verbose: boolean;
}

/** What a command that runs no worker itself asks of the workers. With no map given, they may have any. */
export function wantedSetup(
  { mapping = NO_MAPPING, roads }: WorkSettings,
  warehouse: string | undefined,
): Partial<Setup> {
  return {
    warehouse,
    mapping: mappingKeyOf(mapping),
    map: typeof roads === 'object' ? `${basename(roads.map)} ${roads.profile}` : roads,
  };
}

export function startRun(
  client: Client,
  { settings, input }: RunRequest,
  setup?: Partial<Setup>,
): Promise<WorkflowHandle<typeof ingest>> {
  const { from, to } = input;
  const span = `${from ?? 'oldest'}-to-${to ?? 'newest'}`.replace(/\s/g, 'T');
  return client.workflow.start<typeof ingest>('ingest', {
    workflowId: `ingest-${span}-${randomBytes(3).toString('hex')}`,
    taskQueue: taskQueueOf(settings),
    args: [{ ...input, setup }],
    staticSummary: `Load ${from ?? 'the oldest'} to ${to ?? 'the newest hour'}`,
    staticDetails: describeSettings(settings),
  });
}

/** Markdown for the Web UI. */
export function describeSettings({ source, demo, database }: Settings): string {
  const lake = demo ? 'the demo' : escapeMarkdown(lakeLocation(source));
  return `- Lake: ${lake}\n- Warehouse: ${escapeMarkdown(database.label)}`;
}
