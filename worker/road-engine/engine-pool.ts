import { spawn, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { FleetmeterError } from '../../activities/errors';
import type { Engine } from './install-engine';

/** What the engine found, or its reason for finding nothing. */
export type Reply = { answer: unknown } | { refusal: string };

// A search cannot be interrupted, and would hold up an ordinary exit. The channel closes however the parent ends.
const SCRIPT = `
  process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  const actor = new (require(process.argv[1]).Actor)(process.argv[2]);
  process.on('message', (request) =>
    actor.traceAttributes(request).then(
      (answer) => process.send({ answer }),
      (error) => process.send({ refusal: error.message }),
    ),
  );`;

/**
 * Runs the engine in processes of its own, each with one request at a time. So a search can be cancelled, by ending
 * its process, and a crash of native code does not take the worker along.
 */
export class EnginePool {
  private readonly all = new Set<EngineProcess>();
  private readonly idle: EngineProcess[] = [];
  private readonly waiting: Array<() => void> = [];
  private turnsLeft: number;
  private isClosed = false;

  constructor(
    private readonly engine: Engine,
    private readonly config: object,
    size: number,
  ) {
    this.turnsLeft = size;
  }

  /** Throws unless the engine loads and accepts its settings, which it reads only when it is first asked. */
  async prove(signal?: AbortSignal): Promise<void> {
    const shape = [0, 0.001].map((lat) => ({ lat, lon: 0 }));
    const reply = await this.trace({ shape, costing: 'auto', shape_match: 'map_snap' }, signal);
    if (!('refusal' in reply) || isNoRoad(reply.refusal)) return;
    await this.close();
    throw new FleetmeterError(`The road engine in ${this.engine.folder} does not start: ${reply.refusal}`);
  }

  async trace(request: object, signal?: AbortSignal): Promise<Reply> {
    if (this.turnsLeft > 0) this.turnsLeft--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      signal?.throwIfAborted();
      if (this.isClosed) throw new FleetmeterError('The road engine has been closed.', { retryable: true });
      const child = this.take();
      const reply = await child.ask(request, signal);
      this.idle.push(child);
      return reply;
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.turnsLeft++;
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.all].map((child) => child.kill()));
  }

  private take(): EngineProcess {
    for (let child = this.idle.pop(); child; child = this.idle.pop()) if (this.all.has(child)) return child;
    const child = new EngineProcess(this.engine, this.config);
    this.all.add(child);
    void child.ended.then(() => this.all.delete(child));
    return child;
  }
}

/** Whether a refusal is about the positions, and not about the engine or the request. */
export function isNoRoad(refusal: string): boolean {
  return /No suitable edges|Map Match algorithm failed|No path could be found|Exact route match|breakage distance/i.test(
    refusal,
  );
}

class EngineProcess {
  /** Resolves with words for how it ended. */
  readonly ended: Promise<string>;
  private readonly child: ChildProcess;
  private settle?: (outcome: Reply | string) => void;

  constructor(engine: Engine, config: object) {
    // Detached, so that Ctrl-C reaches the worker alone, which may want to finish what it is doing.
    this.child = spawn(process.execPath, ['-e', SCRIPT, engine.folder, JSON.stringify(config)], {
      detached: true,
      env: { ...process.env, NODE_OPTIONS: '', UV_THREADPOOL_SIZE: '1' },
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    let errors = '';
    this.child.stderr!.setEncoding('utf8').on('data', (text: string) => (errors = (errors + text).slice(-4096)));
    this.child.on('message', (reply: Reply) => this.settle?.(reply));
    this.ended = new Promise((resolve) => {
      this.child.on('error', (error) => resolve(error.message));
      this.child.on('close', (status, signal) => {
        const reason = /^(?:\w*Error|\s*what\(\)): +(.*)/m.exec(errors)?.[1];
        resolve(`${signal ? `signal ${signal}` : `exit status ${status}`}${reason ? ` (${reason})` : ''}`);
      });
    });
    void this.ended.then((ending) => this.settle?.(ending));
  }

  async ask(request: object, signal?: AbortSignal): Promise<Reply> {
    const stop = (): void => void this.kill();
    signal?.addEventListener('abort', stop);
    this.keepParentAlive(true);
    const outcome = await new Promise<Reply | string>((resolve) => {
      this.settle = resolve;
      // A process that cannot be written to is about to say why.
      this.child.send(request, () => undefined);
    });
    this.keepParentAlive(false);
    signal?.removeEventListener('abort', stop);
    signal?.throwIfAborted();
    if (typeof outcome !== 'string') return outcome;
    throw new FleetmeterError(`The road engine stopped, with ${outcome}.`, { retryable: true });
  }

  async kill(): Promise<void> {
    this.keepParentAlive(true);
    this.child.kill('SIGKILL');
    await this.ended;
  }

  /** An idle engine must not keep a program that forgot to close it from ending. */
  private keepParentAlive(isKept: boolean): void {
    for (const handle of [this.child, this.child.channel, this.child.stderr as Socket])
      handle?.[isKept ? 'ref' : 'unref']();
  }
}
