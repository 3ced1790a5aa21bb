/** Runs `work`, then undoes all that it opened, the last first, however it ended. */
export async function withCleanup<T>(work: (defer: Defer) => Promise<T>): Promise<T> {
  const steps: Array<() => unknown> = [];
  try {
    return await work((step) => void steps.unshift(step));
  } finally {
    for (const step of steps) {
      try {
        await step();
      } catch {
        // What cannot be closed ends with the process, and must not hide the outcome of the work.
      }
    }
  }
}

export type Defer = (step: () => unknown) => void;

/** npm passes on the Ctrl-C that the terminal has sent already, so one key press arrives twice. */
const ECHO_WITHIN_MS = 500;

/** Resolves at the first SIGINT or SIGTERM. A second one ends the process at once, and its servers with it. */
export function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    let firstMs: number | undefined;
    const onSignal = (): void => {
      firstMs ??= Date.now();
      if (Date.now() - firstMs > ECHO_WITHIN_MS) process.exit(1);
      resolve();
    };
    process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
  });
}
