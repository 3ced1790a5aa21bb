import { DefaultLogger, type Logger, type LogLevel } from '@temporalio/worker';

/** One JSON object a line, on standard error. */
export function jsonLogger(level: LogLevel): Logger {
  return new DefaultLogger(level, ({ level, message, timestampNanos, meta }) => {
    const time = new Date(Number(timestampNanos / 1_000_000n)).toISOString();
    process.stderr.write(`${JSON.stringify({ time, level, message, ...meta }, plainValue)}\n`);
  });
}

function plainValue(key: string, value: unknown): unknown {
  // Long, opaque, and enough to complete an activity with.
  if (key === 'taskToken') return undefined;
  if (typeof value === 'bigint') return String(value);
  return value instanceof Error ? `${value.name}: ${value.message}` : value;
}
