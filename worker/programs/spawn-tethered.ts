import { spawn, type SpawnOptions } from 'node:child_process';

/** A child process that lives no longer than this one. */
export interface TetheredProcess {
  /** Undefined if it could not be started. */
  readonly pid: number | undefined;
  /** Resolves, with words such as "exit status 1", once the process is gone. It never rejects. */
  readonly exited: Promise<string>;
  /** The end of what it has written to standard output and standard error. */
  outputTail(): string;
  /** Resolves true once its output matches, or false if it ends first. */
  prints(pattern: RegExp): Promise<boolean>;
  /** Signals it, kills it if it is still there after `graceMs`, and waits until it is gone. */
  stop(signal: NodeJS.Signals, graceMs?: number): Promise<void>;
}

const TAIL_CHARS = 16_384;

// The subshell is the watchdog. Only the parent holds the other end of descriptor 3, so `read` returns when the parent
// ends, however it ends. `exec` gives the program the shell's id, and that id cannot be reused while the watchdog
// remains in the process group that bears it.
const WATCHDOG_SCRIPT = '(read -r _ <&3; kill -s KILL $$) >/dev/null 2>&1 & exec "$@" 3<&-';

/** Starts a program out of reach of the terminal's Ctrl-C, and sees that it dies with this process, even on kill -9. */
export function spawnTethered(
  program: string,
  args: string[],
  options: Pick<SpawnOptions, 'cwd' | 'env' | 'uid' | 'gid'> = {},
): TetheredProcess {
  const child =
    process.platform === 'win32'
      ? // There Node puts its children in a job that ends with it, and a hidden console gets no Ctrl-C.
        spawn(program, args, { ...options, windowsHide: true, stdio: ['ignore', 'pipe', 'pipe'] })
      : spawn('/bin/sh', ['-c', WATCHDOG_SCRIPT, 'sh', program, ...args], {
          ...options,
          detached: true,
          stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
        });

  let tail = '';
  const watchers = new Set<() => void>();
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text: string) => {
      tail = (tail + text).slice(-TAIL_CHARS);
      for (const watcher of watchers) watcher();
    });
  }

  child.once('exit', () => child.stdio[3]?.destroy());
  const exited = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(error.message));
    child.once('close', (status, signal) => resolve(signal ? `signal ${signal}` : `exit status ${status}`));
  });

  return {
    pid: child.pid,
    exited,
    outputTail: () => tail,
    prints: (pattern) =>
      new Promise((resolve) => {
        const watcher = (): void => {
          if (!pattern.test(tail)) return;
          watchers.delete(watcher);
          resolve(true);
        };
        watchers.add(watcher);
        watcher();
        void exited.then(() => resolve(false));
      }),
    async stop(signal, graceMs = 10_000) {
      child.kill(signal);
      const timer = setTimeout(() => child.kill('SIGKILL'), graceMs);
      await exited;
      clearTimeout(timer);
    },
  };
}
