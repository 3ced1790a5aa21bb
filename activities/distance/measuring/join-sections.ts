import { doubtOf, type Staked } from '../doubts';
import { NO_METRES, type LabelDistance, type Measurement } from '../track';
import { LEAST_SHARE } from './hear-odometer';

export interface Figures {
  measurement: Measurement;
  labels: LabelDistance[];
}

export interface SectionFigures extends Figures {
  stakedM: Staked[];
  hasFixOutsideBreaks: boolean;
}

const ADDED = [...Object.keys(NO_METRES), 'countedSeconds', 'movingSeconds', 'estimatedDistanceM'] as Array<
  keyof typeof NO_METRES
>;
const ADDED_BY_LABEL = ['distanceM', 'rawDistanceM', 'countedSeconds', 'estimatedDistanceM'] as const;

/** A shift's figures from those of its sections, in order. Null if it has no fix outside its breaks. */
export function joinSections(sections: SectionFigures[]): Figures | null {
  if (!sections.some((one) => one.hasFixOutsideBreaks)) return null;
  const first = sections[0]!;
  if (sections.length === 1) return { measurement: first.measurement, labels: first.labels };

  const parts = sections.map((one) => one.measurement);
  const sum = (some: Measurement[], key: keyof Measurement): number =>
    some.reduce((total, part) => total + (part[key] as number), 0);
  const measurement = { ...first.measurement, fixes: sum(parts, 'fixes') - (parts.length - 1) };
  for (const key of ADDED) measurement[key] = sum(parts, key);
  const heard = parts.filter((part) => part.odometerDistanceM !== null);
  const isHeard = heard.length > 0 && sum(heard, 'distanceM') >= LEAST_SHARE.ofWay * measurement.distanceM;
  measurement.odometerDistanceM = isHeard ? sum(heard, 'odometerDistanceM') : null;
  measurement.doubt = doubtOf(
    sections.flatMap((one) => one.stakedM),
    measurement.distanceM,
  );

  const labels = new Map<string, LabelDistance>();
  // A section with no counted hop has a label only as a stand-in.
  for (const part of sections.flatMap((one) => (one.measurement.countedSeconds > 0 ? one.labels : []))) {
    const own = labels.get(part.label);
    if (own) for (const key of ADDED_BY_LABEL) own[key] += part[key];
    else labels.set(part.label, { ...part });
  }
  return { measurement, labels: labels.size > 0 ? [...labels.values()] : first.labels };
}
