// The failures that a user can act on, and two ways to look into any error.
// The ground floor: any folder may use it.

/** A failure that a user can act on: the message says what was found and what to do, and is shown with no stack. */
export class FleetmeterError extends Error {
  override name = 'FleetmeterError';
  /** Whether the same call may succeed later with nothing changed, as after an outage. */
  readonly retryable: boolean;
  /** How long the other side asked to be left alone, if it did. */
  declare readonly retryAfterMs?: number;

  constructor(message: string, options: { retryable?: boolean; retryAfterMs?: number } = {}) {
    super(message);
    this.retryable = options.retryable ?? false;
    if (options.retryAfterMs !== undefined) this.retryAfterMs = options.retryAfterMs;
  }
}

/** A flag or setting that makes no sense, whatever the state of the lake and the servers. */
export class UsageError extends FleetmeterError {
  override name = 'UsageError';
}

/** One file cannot be read to its end. The message is the reason alone; the caller knows the path. */
export class UnreadableFileError extends FleetmeterError {
  override name = 'UnreadableFileError';
}

/** The message of anything thrown. Node reports a refused connection to several addresses with an empty one. */
export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** The `code` that Node and the database drivers put on their errors. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}
