import { PLAIN_FIGURES } from '../../../activities/figures';
import type { Clock } from '../shared/clock';
import { distanceFigures, doubtfulCount, type TableLayout } from '../shared/columns';
import { counted } from '../shared/figures';
import type { ReportIndex } from '../shared/report-data';
import { byId, goTo, periodOption } from './dom';
import { drawSpread } from './draw-spread';
import { PagedTable } from './paged-table';
import { readVehicleRows, type VehicleRow } from './read-blocks';
import type { MapSection } from './show-map';

const ALL = 'all';

/** Fills the section on vehicles. Returns the function that takes the reader to one period in it. */
export async function showVehicles(
  index: ReportIndex,
  clock: Clock,
  map: MapSection | undefined,
): Promise<(period: number) => void> {
  const choice = byId<HTMLSelectElement>('vehicles-period');
  if (index.hasAllVehicles) choice.add(new Option('All periods', ALL));
  for (const period of index.listed) choice.add(periodOption(index, clock, period));
  const table = new PagedTable<VehicleRow>(byId('vehicle-table'), byId('vehicle-search'));

  async function update(): Promise<void> {
    const { value } = choice;
    const period = value === ALL ? null : Number(value);
    const rows = await readVehicleRows(index, period);
    if (choice.value !== value) return;
    byId('vehicles-note').textContent =
      `${counted(rows.length, 'vehicle')}` +
      (period === null ? ', each with its averages over the periods that it was in.' : ' in this period.');
    drawSpread(
      rows.map((row) => row.distanceM),
      index.units,
    );
    table.show({
      layout: layoutOf(index, period),
      rows,
      sorting: { column: 1, descending: true },
      actionOf: (row) => map?.wayTo(row.vehicle, period),
    });
  }

  async function change(): Promise<void> {
    await update();
    if (choice.value !== ALL) await map?.follow(Number(choice.value));
  }

  choice.onchange = change;
  await update();
  return (period) => {
    choice.value = String(period);
    goTo(choice);
    void change();
  };
}

function layoutOf(index: ReportIndex, period: number | null): TableLayout<VehicleRow> {
  return {
    caption: 'Distance of each vehicle',
    heading: 'Vehicle',
    name: (row) => row.id,
    detail: index.organizations > 1 ? (row) => row.organization : undefined,
    caution: (row) => (row.doubt ? `doubtful: ${row.doubt.replaceAll('_', ' ')}` : doubtfulCount(row)),
    figures:
      period === null
        ? distanceFigures(index, 'Average', 'Periods', PLAIN_FIGURES)
        : distanceFigures(index, 'Distance', undefined, PLAIN_FIGURES),
  };
}
