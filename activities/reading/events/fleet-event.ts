/** A position, placed in time by the receiver's clock. */
export interface Fix {
  atMs: number;
  lat: number;
  lng: number;
  /** Only a mapped position can have one. It is absent where it would be empty. */
  label?: string;
}

export interface VehicleEvent {
  on: 'vehicle';
  kind: 'register' | 'update' | 'deregister' | 'break_begin' | 'break_end';
  organizationId: string;
  id: string;
  atMs: number;
  /** Set on the two break events, and on no other. */
  breakId: string | null;
  fix: Fix | null;
}

export interface PeriodEvent {
  on: 'operating_period';
  kind: 'create' | 'delete';
  organizationId: string;
  id: string;
  atMs: number;
  /** Set on a create, and null on a delete. */
  startMs: number | null;
  finishMs: number | null;
  /** Set for a row of a table of periods. It has no time of its own, so `atMs` is its start. */
  isRow?: true;
  /** Only a row can have these two. Each is absent where the row has none. */
  name?: string;
  /** The one vehicle that the period holds. */
  vehicleId?: string;
}

export type FleetEvent = VehicleEvent | PeriodEvent;

/** A record that could not be understood. */
export interface Reject {
  /** The line on which the record begins, from 1. */
  line: number;
  /** The kind of fault, in snake case, from a small fixed set: summaries group by it. */
  code: string;
  reason: string;
  content: string;
}
