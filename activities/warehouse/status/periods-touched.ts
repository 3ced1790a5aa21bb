import { mergeSpans, touches, type Span } from '../../time';
import type { PeriodDistance } from '../queries';

/** A vehicle's time. The vehicle may be left out where no period is of one alone. */
export type VehicleSpan = Span & { vehicleId?: string };

/** Notes which periods some times fall in. */
export class PeriodsTouched {
  readonly found = new Set<PeriodDistance>();
  readonly needsVehicles: boolean;
  /** By organization, and by the one vehicle that they hold, if any. */
  private readonly left = new Map<string, Array<Span & { period: PeriodDistance }>>();

  /** A fix at a period's very finish touches it only `withFinish`. */
  constructor(periods: PeriodDistance[], { withFinish = true } = {}) {
    this.needsVehicles = periods.some((period) => period.onlyVehicleId);
    for (const period of periods) {
      const span = { startMs: period.start.getTime(), finishMs: period.finish.getTime() - (withFinish ? 0 : 1) };
      listIn(this.left, keyOf(period.organizationId, period.onlyVehicleId)).push({ ...span, period });
    }
  }

  add(organizationId: string, times: VehicleSpan[]): void {
    const byKey = new Map([[keyOf(organizationId), times]]);
    for (const span of this.needsVehicles ? times : [])
      if (span.vehicleId) listIn(byKey, keyOf(organizationId, span.vehicleId)).push(span);
    for (const [key, own] of byKey) {
      const periods = this.left.get(key);
      if (!periods) continue;
      const spans = mergeSpans(own, 0);
      for (const one of periods) if (touches(spans, one)) this.found.add(one.period);
      this.left.set(
        key,
        periods.filter(({ period }) => !this.found.has(period)),
      );
    }
  }

  /** The times of the periods that nothing has touched yet. */
  get timesLeft(): Span[] {
    return mergeSpans([...this.left.values()].flat(), 1);
  }
}

function keyOf(organizationId: string, vehicleId?: string | null): string {
  return `${organizationId}\0${vehicleId ?? ''}`;
}

function listIn<Item>(lists: Map<string, Item[]>, key: string): Item[] {
  return lists.get(key) ?? lists.set(key, []).get(key)!;
}
