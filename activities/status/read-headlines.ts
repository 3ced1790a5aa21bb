import type { Lake } from '../lake';
import { headlinesOf, namesOf, type Headline } from '../statements';
import { UNDATED, type HourRange } from '../time';
import type { Session } from '../warehouse';
import { notableAverageM, overallOf, type Overall, type PeriodDistance } from '../warehouse/queries';
import { readPeriodsOfRange } from '../warehouse/status';

/** Where its periods overlap, it has neither a total nor averages. */
export interface RunHeadline
  extends
    Omit<Headline, 'totalDistanceM'>,
    Pick<Overall, 'doubtfulVehiclePeriods' | 'averageRawDistanceM' | 'averageRoadDistanceM'> {
  totalDistanceM: number | null;
  /** Null unless it is 2% or more above the average, and there is no map. */
  averageEstimatedDistanceM: number | null;
  firstServiceDate: string;
  lastServiceDate: string;
}

const NO_FIGURES = {
  totalDistanceM: null,
  averageDistanceM: null,
  movedAverageDistanceM: null,
  averageRawDistanceM: null,
  averageRoadDistanceM: null,
  averageEstimatedDistanceM: null,
};

/** Of all `periods`, those that a run over this range asks about, and a headline for each organization and name that drove in them. */
export async function readHeadlines(
  session: Session,
  { lake, range }: { lake: Pick<Lake, 'onlyFile'>; range: HourRange },
  periods: PeriodDistance[],
): Promise<{ asked: PeriodDistance[]; headlines: RunHeadline[] }> {
  const onlyFile = lake.onlyFile?.name;
  const isWholeLake = range.from === UNDATED && range.to === null && onlyFile === undefined;
  const asked = isWholeLake ? periods : await readPeriodsOfRange(session, { range, onlyFile }, periods);
  const headlines = namesOf(asked.filter(({ vehicles }) => vehicles > 0)).map(({ periods: own }) => {
    const headline = headlinesOf(own)[0]!;
    const overall = overallOf(own);
    const { doubtfulVehiclePeriods, averageRawDistanceM, averageRoadDistanceM } = overall;
    const dates = own.map(({ serviceDate }) => serviceDate).sort();
    return {
      ...headline,
      ...{ firstServiceDate: dates[0]!, lastServiceDate: dates.at(-1)! },
      ...{ doubtfulVehiclePeriods, averageRawDistanceM, averageRoadDistanceM },
      averageEstimatedDistanceM: notableAverageM(overall),
      ...(headline.overlaps && NO_FIGURES),
    };
  });
  return { asked, headlines };
}
