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
