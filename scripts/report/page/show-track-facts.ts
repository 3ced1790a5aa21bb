import { DOUBTS } from '../../../activities/distance';
import { counted, km, whole } from '../shared/figures';
import type { MappedPeriod, ReportIndex } from '../shared/report-data';
import { byId, element, fact } from './dom';
import type { Part } from './line-styles';
import type { VehicleTrack } from './read-blocks';
import type { VehicleRow } from './read-vehicle-rows';

/** The map's key, with the chosen vehicle's stored figures, and a note on what the map leaves out. */
export function showTrackFacts(
  index: ReportIndex,
  { period, vehicles, toleranceM }: MappedPeriod,
  chosen?: { track: VehicleTrack; row: VehicleRow },
): void {
  const key = (part: Part | 'unseen', name: string, metres: number | null): HTMLElement =>
    fact(element('span', { className: `key key-${part}` }, name), `${km(metres)} km`);
  const facts = chosen && [
    key('counted', 'Counted', chosen.row.distanceM),
    key('bridged', 'Of that, bridged', chosen.row.bridgedM),
    key('noise', 'Removed as noise', chosen.row.noiseM),
    index.includesBreaks
      ? key('break', 'On breaks', chosen.row.breakM)
      : key('unseen', 'On breaks, not drawn', chosen.row.breakM),
  ];
  byId('map-facts').replaceChildren(...(facts ?? []));

  const all = index.periods[period]!.vehiclePeriods;
  const some = vehicles.length < all ? `Only ${whole(vehicles.length)} of the period's ` : '';
  const subject = !chosen
    ? `${some}${counted(all, 'vehicle')}. Choose one to see what was counted, removed and bridged.`
    : chosen.track.lines.length > 0
      ? 'Point at a line or a ring for its times and metres.'
      : 'This vehicle has no two fixes to draw a line between.';
  const doubt = chosen?.row.doubt;
  byId('map-note').replaceChildren(
    ...(doubt ? [element('span', { className: 'caution' }, `This distance is doubtful. ${DOUBTS[doubt]} `)] : []),
    `${subject} Lines are simplified to within about ${toleranceM} m.`,
  );
}
