import { chunks } from '../chunks';
import type { Session, Warehouse } from '../warehouse';

/** With more ids than this to find, reading all that are new costs less than asking for each. */
const MANY_IDS = 2000;

interface Organization {
  keys: Map<string, number>;
  /** The highest key that a reading of all has seen. */
  readUpTo: number;
}

/**
 * The small integers that stand for vehicles in the large tables, made where they are missing. A key says nothing by
 * itself, so it may be committed ahead of the rows that use it, and parallel loads need not wait for each other.
 */
export class VehicleKeys {
  private static readonly ofLastRun = new WeakMap<Warehouse, [runId: string, VehicleKeys]>();
  private readonly organizations = new Map<string, Organization>();
  private turn: Promise<unknown> = Promise.resolve();

  private constructor(private readonly session: Session) {}

  /**
   * The loads of one run share what they have learned. No longer than that, since a backup may be restored between runs;
   * and not at all where keys are made in the transaction, and may be rolled back.
   */
  static of(warehouse: Warehouse, transaction: Session, runId: string): VehicleKeys {
    if (!warehouse.aside) return new VehicleKeys(transaction);
    if (VehicleKeys.ofLastRun.get(warehouse)?.[0] !== runId) {
      VehicleKeys.ofLastRun.set(warehouse, [runId, new VehicleKeys({ db: warehouse.aside, engine: warehouse.engine })]);
    }
    return VehicleKeys.ofLastRun.get(warehouse)![1];
  }

  /** Has at least these ids. Loads take turns, or all would make the same keys at once. */
  find(organizationId: string, ids: string[]): Promise<ReadonlyMap<string, number>> {
    const found = this.turn.then(() => this.fill(organizationId, ids));
    this.turn = found.catch(() => undefined);
    return found;
  }

  private async fill(organizationId: string, ids: string[]): Promise<Map<string, number>> {
    if (!this.organizations.has(organizationId))
      this.organizations.set(organizationId, { keys: new Map(), readUpTo: 0 });
    const organization = this.organizations.get(organizationId)!;
    const missing = await this.lookUp(organizationId, organization, ids);
    // Sorted, because upserts in different orders deadlock.
    for (const chunk of chunks(missing.sort())) {
      await this.session
        .db('fm_vehicles')
        .insert(chunk.map((id) => ({ organization_id: organizationId, vehicle_id: id })))
        .onConflict(['organization_id', 'vehicle_id'])
        .merge(['vehicle_id']);
    }
    // A lower key may have been committed after a higher one, so the rest are asked for by name.
    await this.lookUp(organizationId, organization, await this.lookUp(organizationId, organization, missing), Infinity);
    return organization.keys;
  }

  /** Returns the ids that it did not find. */
  private async lookUp(
    organizationId: string,
    organization: Organization,
    ids: string[],
    many = MANY_IDS,
  ): Promise<string[]> {
    const { db, engine } = this.session;
    const { keys } = organization;
    const wanted = ids.filter((id) => !keys.has(id));
    if (wanted.length > many) {
      const sql = 'select id, vehicle_id from fm_vehicles where organization_id = ? and id > ?';
      const rows = await engine.selectArrays<[number, string]>(db, sql, [organizationId, organization.readUpTo]);
      for (const [key, id] of rows) {
        keys.set(id, key);
        organization.readUpTo = Math.max(organization.readUpTo, key);
      }
    } else {
      for (const chunk of chunks(wanted)) {
        const rows = await db('fm_vehicles')
          .where('organization_id', organizationId)
          .whereIn('vehicle_id', chunk)
          .select('id', 'vehicle_id');
        for (const row of rows) keys.set(row.vehicle_id, row.id);
      }
    }
    return wanted.filter((id) => !keys.has(id));
  }
}
