import { setTimeout as sleep } from 'node:timers/promises';
import { runProgram } from '../support/servers/run-program';
import { runSql } from '../support/servers/run-sql';
import { tell } from '../../scripts/cli/terminal';
import type { Engine } from './bench-options';

const FLUSH_TIMEOUT_MS = 60_000;
const POLL_MS = 250;
const REST_MS = 1000;

/** Lets the server and the system write out what earlier work left in memory, so that the next run does not pay for it. */
export async function settle(engine: Engine, serverUrl: string): Promise<void> {
  // An idle MariaDB keeps its changed pages, so there is nothing to wait for.
  if (engine === 'mysql') await flushMysql(serverUrl);
  if (engine === 'postgres') await runSql(serverUrl, 'checkpoint');
  if (process.platform !== 'win32') await runProgram(['sync']);
  await sleep(REST_MS);
}

async function flushMysql(url: string): Promise<void> {
  // A long benchmark would otherwise fill the disk with binary logs.
  await runSql(url, 'flush binary logs');
  await runSql(url, 'purge binary logs before now()');
  for (const endMs = Date.now() + FLUSH_TIMEOUT_MS; Date.now() < endMs; await sleep(POLL_MS)) {
    const [dirty] = await runSql(url, "show global status like 'Innodb_buffer_pool_pages_dirty'");
    if (Number(dirty?.Value) === 0) return;
  }
  tell('MySQL is still writing pages, which may slow the next run.');
}
