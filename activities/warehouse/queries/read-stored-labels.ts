import { FleetmeterError } from '../../errors';
import { periodKeyOf, type PeriodRef } from '../period-ref';
import { schemaHas, type Session } from '../warehouse';

export interface StoredLabel extends Record<'distanceM' | 'rawDistanceM', number> {
  vehicleId: string;
  label: string;
  countedSeconds: number | null;
  estimatedDistanceM: number | null;
}

/** A period's rows of `vehicle_label_distances`, or one vehicle's. */
export async function readStoredLabels(
  session: Session,
  period: PeriodRef,
  vehicleId?: string,
): Promise<StoredLabel[]> {
  if (!schemaHas(session, 'statements'))
    throw new FleetmeterError(
      'This warehouse is from an older release, and has no labels. Run start-workflow to upgrade it.',
    );
  const figures = { distanceM: 'distance_m', rawDistanceM: 'raw_distance_m', countedSeconds: 'counted_seconds' };
  const estimate = schemaHas(session, 'unseenDriving') ? 'estimated_distance_m' : 'null';
  return session
    .db('vehicle_label_distances')
    .where({ ...periodKeyOf(period), ...(vehicleId !== undefined && { vehicle_id: vehicleId }) })
    .orderBy(['vehicle_id', 'label'])
    .select<StoredLabel[]>(
      { vehicleId: 'vehicle_id', label: 'label', ...figures },
      session.db.raw(`${estimate} as ??`, 'estimatedDistanceM'),
    );
}
