import type { Lake } from '../lake';
import { headlinesOf, namesOf, type Headline } from '../statements';
import { UNDATED, type HourRange } from '../time';
import type { Session } from '../warehouse';
import { overallOf, type Overall, type PeriodDistance } from '../warehouse/queries';
import { readPeriodsOfRange } from '../warehouse/status';

/** Where its periods overlap, it has neither a total nor averages. */
export interface RunHeadline
  extends
    Omit<Headline, 'totalDistanceM'>,
    Pick<Overall, 'doubtfulVehiclePeriods' | 'averageRawDistanceM' | 'averageRoadDistanceM'> {
  totalDistanceM: number | null;
  firstServiceDate: string;
  lastServiceDate: string;
}

const NO_FIGURES = {
  totalDistanceM: null,
  averageDistanceM: null,
  movedAverageDistanceM: null,
  averageRawDistanceM: null,
  averageRoadDistanceM: null,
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
    const { doubtfulVehiclePeriods, averageRawDistanceM, averageRoadDistanceM } = overallOf(own);
    const dates = own.map(({ serviceDate }) => serviceDate).sort();
    return {
      ...headline,
      ...{ firstServiceDate: dates[0]!, lastServiceDate: dates.at(-1)! },
      ...{ doubtfulVehiclePeriods, averageRawDistanceM, averageRoadDistanceM },
      ...(headline.overlaps && NO_FIGURES),
    };
  });
  return { asked, headlines };
}
