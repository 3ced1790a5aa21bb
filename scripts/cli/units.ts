// The report's page imports this too, so it must need nothing from Node.

/** The units in which people read distances. Whatever a program reads is in metres. */
export const UNITS = {
  km: { metres: 1000, name: 'kilometres', small: 'm', smallMetres: 1 },
  mi: { metres: 1609.344, name: 'miles', small: 'ft', smallMetres: 0.3048 },
} as const;

export type Units = keyof typeof UNITS;

export const inUnits = (metres: number, units: Units): number => metres / UNITS[units].metres;
