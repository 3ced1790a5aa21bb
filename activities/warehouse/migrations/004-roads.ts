import type { Session } from '../warehouse';
import { addColumns } from './schema-steps';

export function addRoads(session: Session): Promise<void> {
  return addColumns(session.db, 'period_distances', {});
}
