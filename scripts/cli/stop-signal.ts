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
