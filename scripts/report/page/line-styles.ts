import type { PathOptions } from 'leaflet';
import type { LineKind } from '../shared/report-data';
import { PALETTE } from './palette';

export type Part = 'counted' | 'bridged' | 'noise' | 'break';

export const LINE_KINDS: Record<LineKind, { part: Part; name: string }> = {
  counted: { part: 'counted', name: 'Counted' },
  gap: { part: 'bridged', name: 'Bridged over a silence' },
  spike: { part: 'noise', name: 'Noise: a spike' },
  step: { part: 'noise', name: 'Noise: a jump' },
  drift: { part: 'noise', name: 'Noise: drift at a stand' },
  jitter: { part: 'noise', name: 'Noise: zigzag' },
  break: { part: 'break', name: 'On a break' },
};

/** In the order of drawing. No part relies on its colour: two have dashes of their own, and noise is ringed. */
export const PART_STYLES: Record<Part, PathOptions> = {
  counted: { color: PALETTE.counted, weight: 3 },
  break: { color: PALETTE.muted, weight: 4, dashArray: '0 8' },
  bridged: { color: PALETTE.ink, weight: 3, dashArray: '8 6', lineCap: 'butt' },
  noise: { color: PALETTE.noise, weight: 2 },
};
