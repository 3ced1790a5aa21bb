import { readRejects } from '../../activities/warehouse/queries/read-rejects';
import { readVehicles } from '../../activities/warehouse/queries/read-vehicles';
import { datesOf } from '../../activities/warehouse/status/scope';
import type { Selection } from './selection';
import { tableOf, type Table } from './table';
import { trackRows } from './track-rows';

const PERIOD = ['organizationId', 'periodId'] as const;
const PERIOD_FIELDS = [
  ...PERIOD,
  ...(['start', 'finish', 'vehicles', 'averageDistanceM', 'averageRawDistanceM'] as const),
  ...(['totalDistanceM', 'totalRawDistanceM', 'totalBreakDistanceM', 'totalGapDistanceM', 'doubtfulVehicles'] as const),
];
const VEHICLE_FIELDS = [
  ...PERIOD,
  ...(['vehicleId', 'start', 'finish', 'distanceM', 'rawDistanceM', 'breakDistanceM', 'breakSeconds'] as const),
  ...(['fixes', 'removedSpikeM', 'removedStepM', 'removedDriftM', 'removedJitterM', 'gapDistanceM', 'doubt'] as const),
];
const REJECT_FIELDS = ['path', 'partitionHour', 'line', 'code', 'reason', 'content'] as const;
const TRACK_FIELDS = [
  ...PERIOD,
  'vehicleId',
  'gpsTime',
  'lat',
  'lng',
  'kind',
  'distanceM',
  'rawDistanceM',
  'doubt',
] as const;

export const TABLES = {
  periods: ({ periods }) => tableOf('periods', PERIOD_FIELDS, () => [periods]),
  vehicles: ({ session, periods, vehicleId }) =>
    tableOf('vehicles', VEHICLE_FIELDS, async function* () {
      for (const period of periods) {
        for await (const page of readVehicles(session, period)) {
          const chosen = page.filter((row) => row.vehicleId === (vehicleId ?? row.vehicleId));
          yield chosen.map((row) => ({ ...row, start: period.start, finish: period.finish }));
        }
      }
    }),
  rejects: ({ session, filter }) => tableOf('rejects', REJECT_FIELDS, () => readRejects(session, datesOf(filter))),
  tracks: (selection) => tableOf('tracks', TRACK_FIELDS, () => trackRows(selection)),
} satisfies Record<string, (selection: Selection) => Table>;

export type Subject = keyof typeof TABLES;
