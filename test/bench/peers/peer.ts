import { runSql } from '../../support/servers/run-sql';
import type { Timing } from '../time-program';

/** Another way to get the lake into MySQL, installed and ready to be timed. */
export interface Peer {
  name: string;
  does: string;
  /** Loads an empty database, and throws unless it then holds what it should. The check is not timed. */
  run(databaseUrl: string): Promise<Timing>;
}

export async function expectRows(url: string, table: string, wanted: number): Promise<void> {
  const [row] = await runSql(url, `select count(*) as n from ${table}`);
  const found = Number(row?.n);
  if (found !== wanted) throw new Error(`The peer left ${found} rows in ${table}, where the lake has ${wanted}.`);
}
