import { gzipSync } from 'node:zlib';
import type { PeriodDistance } from '../../../activities/warehouse/queries';
import { printable } from '../../cli/terminal';
import type { ReportIndex } from '../shared/report-data';

export interface VehicleRef {
  organizationId: string;
  vehicleId: string;
}

/** More than a block's number takes in the index. */
export const ENTRY_BYTES = 10;

/** The blocks that go into the file, and the count of the bytes that they and their entries in the index take. */
export class Cargo {
  readonly blocks: string[] = [];
  bytes = 0;
  private readonly places = new Map<string, number>();

  /** `periods` are those of the index, in its order, with their ids as they are stored. */
  constructor(
    readonly index: ReportIndex,
    readonly periods: PeriodDistance[],
  ) {}

  /**
   * Adds a block about these vehicles, unless the whole would then pass `limitBytes`. `contentOf` gets their places in
   * the index, which are also returned.
   */
  add(
    id: string,
    vehicles: VehicleRef[],
    limitBytes: number,
    contentOf: (places: number[]) => unknown,
  ): number[] | null {
    const newcomers: VehicleRef[] = [];
    const places = vehicles.map((one) => this.places.get(keyOf(one)) ?? this.places.size + newcomers.push(one) - 1);
    const names = newcomers.map((one): [string, string] => [printable(one.organizationId), printable(one.vehicleId)]);
    const block = packBlock(id, contentOf(places));
    const bytes = this.bytes + block.length + ENTRY_BYTES + (names.length > 0 ? pack(names).length : 0);
    if (bytes > limitBytes) return null;

    this.bytes = bytes;
    this.blocks.push(block);
    newcomers.forEach((one, at) => this.places.set(keyOf(one), this.index.vehicles.push(names[at]!) - 1));
    return places;
  }

  /** The place of a vehicle that some block is about. */
  placeOf(vehicle: VehicleRef): number | undefined {
    return this.places.get(keyOf(vehicle));
  }
}

const keyOf = ({ organizationId, vehicleId }: VehicleRef): string =>
  `${organizationId.length} ${organizationId}${vehicleId}`;

/** JSON, gzipped, in base64: small, and free of any character that HTML could take for markup. */
export function pack(value: unknown): string {
  return gzipSync(JSON.stringify(value)).toString('base64');
}

/** An element that the browser neither runs nor shows. */
export function packBlock(id: string, value: unknown): string {
  return `<script type="application/gzip" id="${id}">${pack(value)}</script>\n`;
}
