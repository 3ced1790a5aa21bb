export interface VehicleName {
  organizationId: string;
  id: string;
}

/** Numbers vehicles as they are met, so that a column can stand for them before they have keys. */
export class VehicleList {
  readonly names: VehicleName[] = [];
  /** By organization and id. */
  readonly places = new Map<string, Map<string, number>>();

  placeOf(organizationId: string, id: string): number {
    let own = this.places.get(organizationId);
    if (!own) this.places.set(organizationId, (own = new Map<string, number>()));
    let place = own.get(id);
    if (place === undefined) own.set(id, (place = this.names.push({ organizationId, id }) - 1));
    return place;
  }
}
