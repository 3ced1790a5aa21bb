// Gives each query the types of the columns that it names. It is not published, so a program's own Knex is untouched.
import type { Knex } from 'knex';
import type { Tables as Declared } from './tables';

/** Writes are not checked, since a released migration writes the tables as they were then. */
type Typed = { [Name in keyof Declared]: Knex.CompositeTableType<Declared[Name], Record<string, unknown>> };

declare module 'knex/types/tables' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- Only an interface can add to Knex's.
  interface Tables extends Typed {}
}
