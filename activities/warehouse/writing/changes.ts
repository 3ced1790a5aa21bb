import { mergeSpans, type Span } from '../../time';
import { insertRows } from '../chunks';
import { toSqlTime } from '../sql-time';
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

/** A row of `fm_changes`. A `withdrawn` span has lost fixes, and in a `calendar` span only the calendar has changed. */
export type ChangeRow = { organization_id: string } & (
  | { kind: 'span' | 'withdrawn' | 'calendar'; start: string; finish: string }
  | { kind: 'break'; vehicle_key: number; subject_id: string }
  | { kind: 'period'; subject_id: string }
);

/** What a transaction added or withdrew. It commits with the rows, so no crash can leave a change unnoticed. */
export class Changes {
  private readonly spans = new Map<string, Span[]>();
  private readonly subjects = new Map<string, ChangeRow>();

  constructor(private readonly spanKind: 'span' | 'withdrawn' = 'span') {}

  /** Returns the span from its first fix to its last. */
  addBatch(batch: BatchSpans): Span {
    const whole = { startMs: Infinity, finishMs: -Infinity };
    for (const [organizationId, spans] of batch) {
      for (const span of spans) {
        this.addSpan(organizationId, span[1], span[2]);
        whole.startMs = Math.min(whole.startMs, span[1]);
        whole.finishMs = Math.max(whole.finishMs, span[2]);
      }
    }
    return whole;
  }

  private addSpan(organizationId: string, startMs: number, finishMs: number): void {
    if (!this.spans.has(organizationId)) this.spans.set(organizationId, []);
    const spans = this.spans.get(organizationId)!;
    const last = spans[spans.length - 1];
    // Nearly all of a batch's spans join the one before them.
    if (last && startMs <= last.finishMs + JOIN_WITHIN_MS && finishMs >= last.startMs - JOIN_WITHIN_MS) {
      last.startMs = Math.min(last.startMs, startMs);
      last.finishMs = Math.max(last.finishMs, finishMs);
    } else spans.push({ startMs, finishMs });
  }

  addVehicleEvent(
    organizationId: string,
    key: number,
    event: { kind: string; breakId: string | null; atMs: number },
  ): void {
    // A deregistration changes the hop across it, and ends open breaks: both only in the periods that hold it.
    if (event.kind === 'deregister') this.addSpan(organizationId, event.atMs, event.atMs);
    if (event.breakId === null) return;
    this.addSubject({ organization_id: organizationId, kind: 'break', vehicle_key: key, subject_id: event.breakId });
  }

  addPeriod(organizationId: string, periodId: string): void {
    this.addSubject({ organization_id: organizationId, kind: 'period', subject_id: periodId });
  }

  async write({ db }: Session): Promise<void> {
    const rows = [...this.subjects.values()];
    for (const [organization_id, spans] of this.spans) {
      for (const { startMs, finishMs } of mergeSpans(spans, JOIN_WITHIN_MS)) {
        rows.push({ organization_id, kind: this.spanKind, start: toSqlTime(startMs), finish: toSqlTime(finishMs) });
      }
    }
    await insertRows(db, 'fm_changes', rows);
  }

  private addSubject(row: ChangeRow): void {
    this.subjects.set(JSON.stringify(row), row);
  }
}
