export interface FixColumn {
  /** The column of `fm_fixes`. */
  name: string;
  /** A time is in milliseconds since 1970. */
  type: 'integer' | 'time' | 'double';
  /** Fixes that lack such a column take no memory for it, and no statement names it. It then counts as 0. */
  isOptional?: true;
  /** Whether a track is read with it. */
  isMeasured?: true;
}

/** The numbers that a fix has. Its one text is `label`, which is as optional, and then counts as empty. */
export const FIX_COLUMNS = {
  /** A place in a `VehicleList` while a file is read, and the vehicle's key in the warehouse. */
  vehicle: { name: 'vehicle_key', type: 'integer' },
  /** By the receiver's clock. */
  atMs: { name: 'gps_time', type: 'time', isMeasured: true },
  /** Ties the fix to its file. It is set when the fix is stored. */
  batch: { name: 'batch_key', type: 'integer' },
  /** How much later its event was sent. */
  lagMs: { name: 'event_lag_ms', type: 'integer' },
  lat: { name: 'lat', type: 'double', isMeasured: true },
  lng: { name: 'lng', type: 'double', isMeasured: true },
  /** 1 where another fix of the vehicle wins the instant. */
  beaten: { name: 'beaten', type: 'integer', isOptional: true },
  /** As `toOdometer` gives it, so that 0 is no reading. */
  odometer: { name: 'odometer', type: 'integer', isOptional: true },
} as const satisfies Record<string, FixColumn>;

/**
 * The rule for several fixes of one vehicle and instant: the lowest by these columns, then by its label and its odometer,
 * wins, and the others are beaten. So the earliest event wins, and the order in which files are loaded cannot matter.
 */
export const WINNING_KEYS = ['lagMs', 'lat', 'lng'] as const satisfies FixKey[];

export type FixKey = keyof typeof FIX_COLUMNS;
type KeyWith<Mark> = { [Key in FixKey]: (typeof FIX_COLUMNS)[Key] extends Mark ? Key : never }[FixKey];
export type OptionalKey = KeyWith<{ isOptional: true }>;
export type RequiredKey = Exclude<FixKey, OptionalKey>;
export type MeasuredKey = KeyWith<{ isMeasured: true }>;

export const FIX_KEYS = Object.keys(FIX_COLUMNS) as FixKey[];
const declared = (key: FixKey): FixColumn => FIX_COLUMNS[key];
export const REQUIRED_KEYS = FIX_KEYS.filter((key) => !declared(key).isOptional) as RequiredKey[];
export const MEASURED_KEYS = FIX_KEYS.filter((key) => declared(key).isMeasured) as MeasuredKey[];

/** An odometer's reading as it is stored: in millimetres, counted from 1. */
export function toOdometer(metres: number): number {
  return Math.round(metres * 1000) + 1;
}

/** In metres, or NaN for no reading. */
export function fromOdometer(stored: number): number {
  return stored > 0 ? (stored - 1) / 1000 : NaN;
}

/** The columns of numbers that some fixes have, in the order of their declaration. */
export function columnsOf(fixes: Partial<Record<FixKey, Float64Array>>): Array<FixColumn & { values: Float64Array }> {
  return FIX_KEYS.flatMap((key) => (fixes[key] ? { ...declared(key), values: fixes[key] } : []));
}
