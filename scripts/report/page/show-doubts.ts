import type { Doubt } from '../../../activities/distance';
import type { Clock } from '../shared/clock';
import { joined, keywordsOf } from '../shared/columns';
import { BLOCK_IDS, type DoubtRow, type ReportIndex } from '../shared/report-data';
import type { Chooser } from './choice';
import { byId, goTo } from './dom';
import { PagedTable } from './paged-table';
import { unpack } from './read-blocks';
import { toVehicles } from './show-periods';

export async function readDoubts(index: ReportIndex): Promise<DoubtRow[]> {
  return index.doubts > 0 ? unpack<DoubtRow[]>(BLOCK_IDS.doubts) : [];
}

export const doubtText = (doubt: Doubt): string => `doubtful: ${doubt.replaceAll('_', ' ')}`;

/** A row for each doubtful vehicle-period, the longest first. */
export function showDoubts(index: ReportIndex, clock: Clock, chooser: Chooser, doubts: DoubtRow[]): void {
  new PagedTable<DoubtRow>(byId('doubt-table'), byId('doubt-search')).show({
    layout: {
      caption: 'Doubtful distances',
      heading: 'Vehicle',
      name: ([, vehicle]) => index.vehicles[vehicle]![1],
      detail([period]) {
        const { startMs, id, organization } = index.periods[period]!;
        return joined(clock.minute(startMs), id, index.organizations > 1 && organization);
      },
      caution: ([, , doubt]) => doubtText(doubt),
      keywords: ([period]) => keywordsOf(clock, index.periods[period]!),
      figures: [{ heading: 'Distance', unit: index.units, value: ([, , , distanceM]) => distanceM }],
    },
    rows: doubts,
    sorting: { column: 1, descending: true },
    actionOf: ([period, vehicle]) => toTrack(index, chooser, period, vehicle),
  });
}

/** Leads to a vehicle in a period: on the map, or in the table where the file has no map. */
export function toTrack(index: ReportIndex, chooser: Chooser, period: number, vehicle: number): () => void {
  if (index.mapped.length === 0) return toVehicles(chooser, { group: undefined, period });
  return () => {
    chooser.choose({ period, vehicle });
    goTo(byId('map-vehicle'));
  };
}
