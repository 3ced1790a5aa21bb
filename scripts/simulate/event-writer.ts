import { appendFileSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { PlannedPeriod } from './plan-periods';
import type { Report } from './vehicle';

const MINUTE_MS = 60_000;
const FLUSH_CHARACTERS = 256 * 1024;

/** Writes events, given in time order, as a file for each minute in the usual layout. */
export class EventWriter {
  readonly counts = { files: 0, events: 0, fixes: 0 };

  private readonly organizationJson: string;
  private minuteMs = NaN;
  private minuteText = '';
  private path = '';
  private pending = '';

  constructor(
    private readonly folder: string,
    organization: string,
  ) {
    this.organizationJson = JSON.stringify(organization);
  }

  writePeriod({ id, startMs, finishMs }: PlannedPeriod): void {
    const start = this.moveTo(startMs);
    const data = JSON.stringify({ id, start, finish: new Date(finishMs).toISOString() });
    this.write('create', 'operating_period', start, data);
  }

  writeReport(vehicleId: string, atMs: number, { event, position, breakId }: Report): void {
    const at = this.moveTo(atMs);
    const breakField = breakId === null ? '' : `"break_id":"${breakId}",`;
    const location = `{"lat":${position.lat},"lng":${position.lng},"at":"${at}"}`;
    this.write(event, 'vehicle', at, `{"id":"${vehicleId}",${breakField}"location":${location}}`);
    this.counts.fixes++;
  }

  flush(): void {
    if (this.pending !== '') appendFileSync(this.path, this.pending);
    this.pending = '';
  }

  private write(event: string, on: string, at: string, data: string): void {
    this.pending += `{"event":"${event}","on":"${on}","at":"${at}","organization_id":${this.organizationJson},"data":${data}}\n`;
    this.counts.events++;
    if (this.pending.length >= FLUSH_CHARACTERS) this.flush();
  }

  /** Opens the minute's file and spells the time. A Date for each event would cost more than all the driving. */
  private moveTo(atMs: number): string {
    const withinMs = atMs % MINUTE_MS;
    if (atMs - withinMs !== this.minuteMs) {
      this.flush();
      this.minuteMs = atMs - withinMs;
      this.minuteText = new Date(atMs).toISOString().slice(0, 16);
      const parts = this.minuteText.split(/\D/);
      this.path = join(this.folder, ...parts, `${parts.join('-')}-0-events.txt`);
      mkdirSync(dirname(this.path), { recursive: true });
      this.counts.files++;
    }
    const digits = String(100_000 + withinMs);
    return `${this.minuteText}:${digits.slice(1, 3)}.${digits.slice(3)}Z`;
  }
}
