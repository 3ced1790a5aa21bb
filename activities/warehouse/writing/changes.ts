import type { Span } from '../../distance/track';
import { insertRows } from '../insert-rows';
import { mergeSpans } from '../../time/spans';
import { toSqlTime } from '../sql-time';
import type { Session } from '../warehouse';
import type { BatchSpans } from './batch-spans';

/** Spans that lie closer are noted as one. At worst, a period shorter than this is measured again for nothing. */
const JOIN_WITHIN_MS = 60_000;

/** A row of `fm_changes`. */
export type ChangeRow = { organization_id: string } & (
  | { kind: 'span'; start: string; finish: string }
  | { kind: 'break'; vehicle_key: number; subject_id: string }
  | { kind: 'period'; subject_id: string }
);

/** What a transaction added or withdrew. It commits with the rows, so no crash can leave a change unnoticed. */
export class Changes {
  private readonly spans = new Map<string, Span[]>();
  private readonly subjects = new Map<string, ChangeRow>();

  addBatch(batch: BatchSpans): void {
    for (const [organizationId, spans] of batch) {
      for (const [, startMs, finishMs] of spans) this.addSpan(organizationId, startMs, finishMs);
    }
  }

  private addSpan(organizationId: string, startMs: number, finishMs: number): void {
    if (!this.spans.has(organizationId)) this.spans.set(organizationId, []);
    this.spans.get(organizationId)!.push({ startMs, finishMs });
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
        rows.push({ organization_id, kind: 'span', start: toSqlTime(startMs), finish: toSqlTime(finishMs) });
      }
    }
    await insertRows(db, 'fm_changes', rows);
  }

  private addSubject(row: ChangeRow): void {
    this.subjects.set(JSON.stringify(row), row);
  }
}
