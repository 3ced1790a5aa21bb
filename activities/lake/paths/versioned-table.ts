import type { VersionedTable } from '../lake';
import { splitPath } from './partition-of';

/** The kind of table whose books have a file or folder of this name. */
export function tableKindOf(name: string): VersionedTable['kind'] | undefined {
  if (name === '_delta_log') return 'Delta';
  if (name === '.hoodie') return 'Hudi';
  return name.endsWith('.metadata.json') || name.endsWith('.metadata.json.gz') ? 'Iceberg' : undefined;
}

/** The table that such a name in this folder shows. Iceberg keeps its books a folder further down. */
export function tableAt(folder: string, kind: VersionedTable['kind']): VersionedTable | undefined {
  const { folder: above, name } = splitPath(folder.slice(0, -1));
  if (kind === 'Iceberg' && name !== 'metadata') return undefined;
  return { path: (kind === 'Iceberg' ? above : folder).slice(0, -1) || '.', kind };
}

const EXPORTS: Record<VersionedTable['kind'], string> = {
  Delta: `DuckDB: COPY (FROM delta_scan('TABLE')) TO 'export.parquet'`,
  Iceberg: `DuckDB: COPY (FROM iceberg_scan('TABLE')) TO 'export.parquet'`,
  Hudi: `Spark: spark.read.format("hudi").load("TABLE").write.parquet("export")`,
};

/** What is wrong with reading it, and how to export it, in whole sentences. */
export function describeVersionedTable({ path, kind }: VersionedTable): string {
  return (
    `${path === '.' ? 'The lake' : `The folder ${path}`} is ${kind === 'Iceberg' ? 'an' : 'a'} ${kind} table. It keeps ` +
    'the files of rows that were since changed or deleted, and Fleetmeter cannot tell them from the live ones, so ' +
    `distances may be wrong. Export its current rows, and give the export as --source. With ${EXPORTS[kind]}.`
  );
}
