export const ENGINES = ['mysql', 'mariadb', 'postgres', 'sqlite'] as const;
export type Engine = (typeof ENGINES)[number];

export const SKIPPABLE = ['limit', 'duckdb', 'dlt', ...ENGINES] as const;

/** The flags, which bench.ts describes. */
export interface BenchOptions {
  runs: number;
  dltRuns: number;
  longRuns: number;
  hours: number;
  vehicles: number;
  days: number;
  dayVehicles: number;
  partitions: number;
  skip: Array<(typeof SKIPPABLE)[number]>;
}
