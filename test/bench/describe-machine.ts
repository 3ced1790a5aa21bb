import { availableParallelism, cpus, loadavg, totalmem, type } from 'node:os';

/** With the load, because figures from a machine that is busy with other work mean little. */
export function describeMachine(): string {
  return (
    `Machine: ${cpus()[0]?.model.trim() ?? 'unknown CPU'}, ${availableParallelism()} cores, ` +
    `${(totalmem() / 2 ** 30).toFixed(1)} GiB, ${type()} ${process.arch}, Node ${process.versions.node}. ` +
    `Load average at the start: ${loadavg()[0]!.toFixed(2)}.`
  );
}
