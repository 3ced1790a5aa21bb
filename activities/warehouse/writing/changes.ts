import type { Span } from '../../time';
import type { Cause } from '../causes';
import { insertRows } from '../chunks';
import { sqlRange } from '../sql-time';
import type { Session } from '../warehouse';

/**
 * Where the fixes of a batch lie in the key of `fm_fixes`. Kept with each batch, it lets a file be withdrawn by a few
 * ranges of that key, so the table needs no index by file.
 */
export type BatchSpans = Array<
  [organizationId: string, Array<[vehicleKey: number, startMs: number, finishMs: number]>]
>;

/** A longer silence starts a new span: one misdated fix must not make a span of years. */
export const SPAN_GAP_MS = 3_600_000;

/** Spans that lie closer are noted as one. At worst, a period shorter than this is measured again for nothing. */
const JOIN_WITHIN_MS = 60_000;

/** A span with more vehicles than this stands for all, so that its row stays small. */
const MOST_VEHICLES_NOTED = 500;

type VehiclesSpan = Span & { vehicleKeys: Set<number> };

/** A row of `fm_changes`. A `withdrawn` span has lost fixes, and in a `calendar` span only the calendar has changed. */
export type ChangeRow = { organization_id: string; cause?: Cause | null } & (
  | { kind: 'span' | 'withdrawn' | 'calendar'; start: string; finish: string; vehicle_keys?: string | null }
  | { kind: 'break'; vehicle_key: number; subject_id: string }
  | { kind: 'period'; subject_id: string }
);

/** What a transaction added or withdrew. It commits with the rows, so no crash can leave a change unnoticed. */
export class Changes {
  private readonly spans = new Map<string, VehiclesSpan[]>();
  private readonly subjects = new Map<string, ChangeRow>();

  constructor(private readonly spanKind: 'span' | 'withdrawn' = 'span') {}

  /** Returns the span from its first fix to its last. */
  addBatch(batch: BatchSpans): Span {
    const whole = { startMs: Infinity, finishMs: -Infinity };
    for (const [organizationId, spans] of batch) {
      for (const span of spans) {
        this.addSpan(organizationId, span[0], span[1], span[2]);
        whole.startMs = Math.min(whole.startMs, span[1]);
        whole.finishMs = Math.max(whole.finishMs, span[2]);
      }
    }
    return whole;
  }

  private addSpan(organizationId: string, vehicleKey: number, startMs: number, finishMs: number): void {
    if (!this.spans.has(organizationId)) this.spans.set(organizationId, []);
    // Nearly all of a batch's spans join the one before them.
    joinLast(this.spans.get(organizationId)!, startMs, finishMs).add(vehicleKey);
  }

  addVehicleEvent(
    organizationId: string,
    key: number,
    event: { kind: string; breakId: string | null; atMs: number },
  ): void {
    // A deregistration changes the hop across it, and ends open breaks: both only in the periods that hold it.
    if (event.kind === 'deregister') this.addSpan(organizationId, key, event.atMs, event.atMs);
    if (event.breakId === null) return;
    this.addSubject({ organization_id: organizationId, kind: 'break', vehicle_key: key, subject_id: event.breakId });
  }

  addPeriod(organizationId: string, periodId: string): void {
    this.addSubject({ organization_id: organizationId, kind: 'period', subject_id: periodId });
  }

  async write({ db, cause = 'late_file' }: Session): Promise<void> {
    const rows = [...this.subjects.values()];
    for (const [organization_id, spans] of this.spans) {
      const joined: VehiclesSpan[] = [];
      for (const span of spans.toSorted((a, b) => a.startMs - b.startMs)) {
        const keys = joinLast(joined, span.startMs, span.finishMs);
        for (const key of span.vehicleKeys) keys.add(key);
      }
      for (const { vehicleKeys, ...span } of joined) {
        const [start, finish] = sqlRange(span);
        const vehicle_keys = vehicleKeys.size > MOST_VEHICLES_NOTED ? null : JSON.stringify([...vehicleKeys]);
        rows.push({ organization_id, kind: this.spanKind, start, finish, vehicle_keys });
      }
    }
    await insertRows(
      db,
      'fm_changes',
      rows.map((row) => ({ ...row, cause })),
    );
  }

  private addSubject(row: ChangeRow): void {
    this.subjects.set(JSON.stringify(row), row);
  }
}

/** Widens the last span if these times are near it, or else adds one. Returns that span's vehicles. */
function joinLast(spans: VehiclesSpan[], startMs: number, finishMs: number): Set<number> {
  const last = spans[spans.length - 1];
  if (last && startMs <= last.finishMs + JOIN_WITHIN_MS && finishMs >= last.startMs - JOIN_WITHIN_MS) {
    last.startMs = Math.min(last.startMs, startMs);
    last.finishMs = Math.max(last.finishMs, finishMs);
  } else spans.push({ startMs, finishMs, vehicleKeys: new Set() });
  return spans[spans.length - 1]!.vehicleKeys;
}
