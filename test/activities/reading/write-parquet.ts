/** A Parquet file of these columns, with their types told from their values. */
export async function parquetOf(columns: Record<string, unknown[]>, rowGroupSize?: number): Promise<Buffer> {
  const { parquetWriteBuffer } = await import('hyparquet-writer');
  const columnData = Object.entries(columns).map(([name, data]) => ({ name, data }));
  return Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize }));
}
