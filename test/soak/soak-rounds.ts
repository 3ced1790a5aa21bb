import assert from 'node:assert/strict';
import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DAY_MS } from '../../activities/time/dates';
import { Random } from '../../scripts/simulate/random';
import { startLocalTemporal } from '../../worker/local-temporal/start-local-temporal';
import { resolveSettings } from '../../worker/settings';
import { scheduleIdOf } from '../../worker/task-queue';
import { undoAll } from '../support/after-test';
import { exits, ingestArgs, run, startCommand } from '../support/command';
import { largeLake, NOON_MS } from '../support/lakes';
import { fireNight } from '../support/nights';
import { startDatabaseServer } from '../support/servers/database-server';
import { tempFolder } from '../support/servers/temp-folder';
import { loadedUrl, publicTables } from '../support/warehouses';
import { temporalClient } from '../support/workflows';
import { randomLake } from './random-lake';

const ROUNDS_PER_WAREHOUSE = 4;
/** Every so many warehouses have an hour and a period large enough to be cut into pieces. */
const LARGE_EVERY = 3;

/**
 * Each round changes some files, starts one or two commands on MySQL and does them harm at a random moment. Then one
 * more run must leave the tables of a clean one. The seed fixes files and faults; where a fault lands depends on timing.
 */
export async function soakRounds({ seed, rounds, log }) {
  const random = new Random(seed, 'soak');
  const server = await startDatabaseServer('mysql');
  const folder = tempFolder('soak');
  const lake = randomLake(folder, random);
  const tally = {};
  let url;
  let workMs = 1000;
  let nightMs;
  let temporal;

  const start = () =>
    startCommand(ingestArgs(folder, url, '--json', ...(random.chance(0.3) ? ['--force'] : [])), { cwd: folder });
  const begun = (command) => command.prints(/^Workflow /m);
  const someTime = () => sleep(random.between(0, workMs));
  async function assertClean(what) {
    const clean = await loadedUrl(folder);
    assert.deepEqual(await publicTables(url), await publicTables(clean), what);
    rmSync(dirname(clean.slice('sqlite:'.length)), { recursive: true });
  }

  const faults = {
    async 'nights, a lost mount, late files'() {
      temporal ??= await startLocalTemporal({ onNotice() {} });
      const env = { TEMPORAL_ADDRESS: temporal.address, FLEETMETER_SOURCE: folder, DATABASE_URL: url };
      const client = await temporalClient(temporal.address);
      const night = () => fireNight(client, scheduleIdOf(resolveSettings({}, env)), (nightMs += DAY_MS));
      await run(['schedule', 'create', '--lookback-days', '1'], { env });
      const doomed = startCommand(['worker'], { env });
      const first = night();
      await doomed.prints(/Worker ready/).then(() => someTime());
      await doomed.signal('SIGKILL');
      startCommand(['worker'], { env });
      await (await first).result();

      renameSync(folder, `${folder}-away`);
      mkdirSync(folder);
      for (let lost = random.below(3); lost >= 0; lost--) await assert.rejects((await night()).result());
      renameSync(`${folder}-away`, folder);
      await (await night()).result();
      lake.rewrite(0.3);
      for (let n = 0; n < 7; n++) await (await night()).result();
      await run(['schedule', 'delete'], { env });
      await assertClean('the nights alone');
    },
    async 'kill early'() {
      const command = start();
      await sleep(random.between(200, 1100));
      await command.signal('SIGKILL');
    },
    async kill() {
      const command = start();
      await begun(command).then(() => someTime());
      await command.signal('SIGKILL');
    },
    async interrupt() {
      const command = start();
      await begun(command).then(() => someTime());
      await command.signal('SIGINT');
    },
    async 'database killed'() {
      const command = start();
      await begun(command).then(() => someTime());
      await server.restart('kill');
      // The workflow rides out the restart. Only the command's own last reading of the answer is not tried again.
      await command.done;
      if (command.status !== 0) assert.match(command.stderr, /^error: Cannot reach the database(?!.*\(In )/m);
    },
    async overlap() {
      const commands = [start(), start()];
      for (const command of commands) await exits(command);
    },
    async 'overlap, files change, one killed'() {
      const [victim, survivor] = [start(), start()];
      await begun(victim).then(() => someTime());
      await victim.signal('SIGKILL');
      lake.rewrite(0.2);
      // It may have met a gzip file that was being written.
      await survivor.done;
      if (survivor.status !== 0) assert.match(survivor.stderr, /^error: Cannot read 2019/m);
    },
  };

  try {
    for (let round = 0; round < rounds; round++) {
      if (round % ROUNDS_PER_WAREHOUSE === 0) {
        if (url) await server.dropDatabase(url);
        url = await server.createDatabase();
        nightMs = NOON_MS;
        rmSync(join(folder, '2019'), { recursive: true, force: true });
        lake.rewrite(1);
      }
      const isLarge = (seed + Math.floor(round / ROUNDS_PER_WAREHOUSE)) % LARGE_EVERY === 0;
      if (isLarge) largeLake(folder, round);
      lake.rewrite(0.5);
      // Each kind comes once before any comes again.
      const name = Object.keys(faults)[round] ?? random.pick(Object.keys(faults));
      await faults[name]();
      const { files, seconds } = (await exits(startCommand(ingestArgs(folder, url, '--json'), { cwd: folder }))).json;
      if (files.loaded > 4) workMs = (seconds.load + seconds.aggregate) * 1000;
      await assertClean(`Round ${round + 1} of seed ${seed}, ${name}`);
      await undoAll();
      tally[name] = (tally[name] ?? 0) + 1;
      log(
        `round ${round + 1}: ${name}${isLarge ? ', in pieces' : ''}; the next run loaded ${files.loaded} files; the tables are a clean run's`,
      );
    }
    return tally;
  } finally {
    await undoAll();
    await Promise.all([server.stop(), temporal?.stop()]);
  }
}
