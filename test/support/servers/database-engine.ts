import type { Certificates } from './make-certificates';
import type { Command, RunOptions } from './run-program';

/** `mysql` is the newest MySQL, and `mysql-8.0` the oldest that is supported. */
export type ServerEngine = 'mysql' | 'mysql-8.0' | 'mariadb' | 'postgres';

export const USER = 'fleetmeter';

/**
 * Creates the databases on MySQL and MariaDB. MySQL asks more of an account's first login than of later ones,
 * and that first login must be left to the code under test.
 */
export const MYSQL_ADMIN_USER = 'fleetmeter_admin';

/** Easy to search for in output that must not hold it, and wrong unless it is decoded from the URL. */
export const PASSWORD = 'Zq7-s3cret@p:ss/w#rd?%&+=';

/** What a server is set up from. Everything that it writes goes in `folder`. */
export interface ServerPlan {
  folder: string;
  stock: boolean;
  certificates?: Certificates;
}

/** A server whose data folder is ready: all that differs between engines in running one. */
export interface PreparedServer {
  command(port: number): Command;
  runOptions: RunOptions;
  /** What it logs once it takes connections. */
  readyLine: RegExp;
  /** `graceful` shuts down cleanly without waiting for clients; `discard` is the quickest end that leaks nothing. */
  signals: { graceful: NodeJS.Signals; discard: NodeJS.Signals };
}
