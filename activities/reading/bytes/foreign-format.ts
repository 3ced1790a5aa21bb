/** How each format begins, with its bytes read as Latin-1. */
const SIGNATURES: [name: string, start: string, offsetBytes?: number][] = [
  ['a zip archive', 'PK\x03\x04'],
  ['a zip archive', 'PK\x05\x06'],
  ['a tar archive', 'ustar\0', 257],
  ['a tar archive', 'ustar  \0', 257],
  ['a 7z archive', '7z\xbc\xaf\x27\x1c'],
  ['a Parquet file', 'PAR1'],
  ['an Avro file', 'Obj\x01'],
  ['an SQLite database', 'SQLite format 3\0'],
  ['compressed with zstd', '\x28\xb5\x2f\xfd'],
  ['compressed with bzip2', 'BZh'],
  ['compressed with xz', '\xfd7zXZ\0'],
  ['compressed with LZ4', '\x04\x22\x4d\x18'],
  ['compressed with Snappy', '\xff\x06\0\0sNaPpY'],
];

/** What a file is, where its first bytes show that it is not text. Read as text, it would give only senseless rejects. */
export function foreignFormat(head: Buffer): string | undefined {
  const text = head.toString('latin1');
  return SIGNATURES.find(([, start, offsetBytes]) => text.startsWith(start, offsetBytes))?.[0];
}
