// Knex documents these paths for clients that extend a dialect, but ships no types for them.
declare module 'knex/lib/dialects/*' {
  import type { Knex } from 'knex';
  const Client: typeof Knex.Client;
  export = Client;
}
