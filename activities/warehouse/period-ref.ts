export interface PeriodRef {
  organizationId: string;
  periodId: string;
}

export function periodKeyOf({ organizationId, periodId }: PeriodRef): { organization_id: string; period_id: string } {
  return { organization_id: organizationId, period_id: periodId };
}
