/** Runs one statement on a connection of its own to a `mysql://` or `postgres://` URL, and returns its rows. */
export async function runSql(url: string, sql: string, tls?: { ca: string }): Promise<Record<string, unknown>[]> {
  if (url.startsWith('postgres')) {
    const { Client } = await import('pg');
    const client = new Client({ connectionString: url, ...(tls && { ssl: tls }) });
    // A lost connection also fails the statement, which is where it is reported.
    client.on('error', () => undefined);
    try {
      await client.connect();
      return (await client.query<Record<string, unknown>>(sql)).rows;
    } finally {
      await client.end();
    }
  }
  const { createConnection } = await import('mysql2/promise');
  const connection = await createConnection({
    uri: url,
    // MySQL's first login without TLS needs the server's key.
    ...(tls ? { ssl: { ...tls, verifyIdentity: true } } : { allowPublicKeyRetrieval: true }),
  });
  try {
    const [rows] = await connection.query(sql);
    return Array.isArray(rows) ? (rows as Record<string, unknown>[]) : [];
  } finally {
    await connection.end().catch(() => undefined);
  }
}
