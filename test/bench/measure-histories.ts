import type { Client } from '@temporalio/client';

export interface HistorySizes {
  histories: number;
  /** Each is the largest over all the histories. */
  historyEvents: number;
  historyBytes: number;
  payloadBytes: number;
}

/** Reads a finished workflow's last history, and each one that it was continued from. */
export async function measureHistories(client: Client, workflowId: string): Promise<HistorySizes> {
  const sizes = { histories: 0, historyEvents: 0, historyBytes: 0, payloadBytes: 0 };
  let runId: string | undefined;
  do {
    const handle = client.workflow.getHandle(workflowId, runId);
    const { historyLength, historySize = NaN } = await handle.describe();
    const { events } = await handle.fetchHistory();
    sizes.histories++;
    sizes.historyEvents = Math.max(sizes.historyEvents, historyLength);
    sizes.historyBytes = Math.max(sizes.historyBytes, historySize);
    sizes.payloadBytes = Math.max(sizes.payloadBytes, largestPayloadBytes(events));
    runId = events?.[0]?.workflowExecutionStartedEventAttributes?.continuedExecutionRunId ?? undefined;
  } while (runId);
  return sizes;
}

/** Payloads sit at many depths, and are the only bytes in a history. */
export function largestPayloadBytes(value: unknown): number {
  if (value instanceof Uint8Array) return value.length;
  if (typeof value !== 'object' || value === null) return 0;
  return Object.values(value).reduce<number>((most, inner) => Math.max(most, largestPayloadBytes(inner)), 0);
}
