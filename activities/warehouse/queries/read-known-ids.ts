import type { Span } from '../../time';
import type { PeriodRef } from '../period-ref';
import { fromSqlTime, fromSqlTimeOrNull } from '../sql-time';
import type { Session } from '../warehouse';
import { inOrganization } from './period-filter';

export interface KnownPeriod extends PeriodRef, Span {
  deletedAtMs: number | null;
}

export interface KnownVehicle {
  organizationId: string;
  vehicleId: string;
  key: number;
}

export async function readOrganizationIds({ db }: Session): Promise<string[]> {
  const idsIn = (table: string): Promise<string[]> => db(table).distinct().pluck<string[]>('organization_id');
  return [...new Set([...(await idsIn('operating_periods')), ...(await idsIn('fm_vehicles'))])].sort();
}

/** Deleted periods too, the newest first. */
export async function readKnownPeriods({ db }: Session, organizationId?: string): Promise<KnownPeriod[]> {
  const rows = await db('operating_periods')
    .where(inOrganization('organization_id', organizationId))
    .orderByRaw('start desc, organization_id, id');
  return rows.map((row) => ({
    organizationId: row.organization_id,
    periodId: row.id,
    startMs: fromSqlTime(row.start),
    finishMs: fromSqlTime(row.finish),
    deletedAtMs: fromSqlTimeOrNull(row.deleted_at),
  }));
}

export function readKnownVehicles({ db }: Session, organizationId?: string): Promise<KnownVehicle[]> {
  return db('fm_vehicles')
    .where(inOrganization('organization_id', organizationId))
    .orderBy(['organization_id', 'vehicle_id'])
    .select<KnownVehicle[]>({ organizationId: 'organization_id', vehicleId: 'vehicle_id', key: 'id' });
}
