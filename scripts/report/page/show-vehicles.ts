import type { Clock } from '../shared/clock';
import {
  averageFigures,
  DETAILS,
  doubtfulCount,
  joined,
  mainFigures,
  NO_NAME,
  restFigures,
  type Figure,
  type TableLayout,
} from '../shared/columns';
import { counted } from '../shared/figures';
import { BLOCK_IDS, type DoubtRow, type ReportIndex } from '../shared/report-data';
import { shortened } from '../shared/shortened';
import type { Choice, Chooser, Painter } from './choice';
import { byId } from './dom';
import { drawSpread } from './draw-spread';
import { periodOffer } from './labels';
import { PagedTable } from './paged-table';
import { readVehicleRows, type VehicleRow } from './read-blocks';
import { doubtText, toTrack } from './show-doubts';

/** Fills the section on vehicles, with their totals in a group or their figures in a period. */
export function showVehicles(index: ReportIndex, clock: Clock, chooser: Chooser, doubts: DoubtRow[]): Painter {
  const select = byId<HTMLSelectElement>('vehicles-period');
  const labels = groupLabels(index);
  for (const group of index.totalled) select.add(new Option(labels[group], `totals-${group}`));
  const offerPeriod = periodOffer(select, index, clock, index.listed);
  const table = new PagedTable<VehicleRow>(byId('vehicle-table'), byId('vehicle-search'));
  select.onchange = () => {
    const [first, group] = select.value.split('-');
    chooser.choose(group ? { group: Number(group) } : { group: undefined, period: Number(first) });
  };

  /** A doubtful vehicle leads to a period in which it has the doubt, and any other to one in which it has a track. */
  function actionOf({ vehicle, doubtful }: VehicleRow, { group, period }: Choice): (() => void) | undefined {
    const isMeant = (place: number): boolean =>
      group === undefined ? place === period : index.periods[place]!.group === group;
    const drawn = index.mapped.filter((one) => one.vehicles.includes(vehicle)).map((one) => one.period);
    const places = (doubtful > 0 ? doubts.filter((row) => row[1] === vehicle).map(([place]) => place) : drawn)
      .filter(isMeant)
      .sort((a, b) => Number(drawn.includes(a)) - Number(drawn.includes(b)) || a - b);
    if (places.length === 0) return undefined;
    return () => {
      const onMap = chooser.choice.period!;
      toTrack(index, chooser, places.includes(onMap) ? onMap : places.at(-1)!, vehicle)();
    };
  }

  const blockOf = ({ group, period }: Choice): string =>
    group === undefined ? BLOCK_IDS.vehicles(period!) : BLOCK_IDS.totals(group);
  return async (choice, before) => {
    if (before && blockOf(choice) === blockOf(before)) return;
    const inPeriod = choice.group === undefined;
    if (inPeriod) offerPeriod(choice.period!);
    else select.value = `totals-${choice.group}`;
    const rows = await readVehicleRows(index, blockOf(choice));
    const overlaps = index.names.some((name) => name.group === choice.group && name.overlaps);
    byId('vehicles-note').textContent =
      counted(rows.length, 'vehicle') +
      (inPeriod ? ' in this period.' : ', each with its total.') +
      (overlaps ? ' What one drove in overlapping periods counts twice.' : '');
    drawSpread(
      rows.map((row) => row.distanceM),
      index.units,
      `${index.units} in ${inPeriod ? 'the period' : 'total'}`,
    );
    table.show({
      layout: layoutOf(index, choice, rows),
      rows,
      sorting: { column: 1, descending: true },
      actionOf: (row) => actionOf(row, choice),
    });
  };
}

function groupLabels({ groups, organizations }: ReportIndex): string[] {
  const names = shortened(
    groups.map(({ name }) => (name === '' ? NO_NAME : (name ?? ''))),
    40,
  );
  const owners = shortened(
    groups.map(({ organization }) => organization),
    40,
  );
  return names.map((name, at) => joined('All periods', name, organizations > 1 && owners[at]!));
}

function layoutOf(index: ReportIndex, { group }: Choice, rows: VehicleRow[]): TableLayout<VehicleRow> {
  const details = DETAILS.filter(({ key }) => rows.some((row) => row[key] !== null)).map(
    ({ label, unit, key }): Figure<VehicleRow> => ({
      heading: label,
      unit: ({ m: index.units, s: 'min', count: '' } as const)[unit],
      value: (row) => row[key] ?? null,
    }),
  );
  const [average, periods] = averageFigures(index, 'Periods');
  // An average over several names would be a blend of them.
  const counts = index.names.filter((name) => name.group === group).length > 1 ? [periods] : [average, periods];
  return {
    caption: 'Distance of each vehicle',
    heading: 'Vehicle',
    name: (row) => row.id,
    caution: (row) => (row.doubt ? doubtText(row.doubt) : doubtfulCount(row)),
    figures:
      group === undefined
        ? [...mainFigures(index, 'Distance'), ...restFigures(index), ...details]
        : [...mainFigures(index, 'Total'), ...counts, ...restFigures(index)],
  };
}
