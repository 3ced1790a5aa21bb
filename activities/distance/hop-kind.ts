export const HOP_KINDS = ['counted', 'gap', 'spike', 'step', 'drift', 'jitter', 'break', 'deregistered'] as const;

export type HopKind = (typeof HOP_KINDS)[number];

/** Each kind's place in `HOP_KINDS`, so that a column of kinds fits a byte array. */
export const KIND = Object.fromEntries(HOP_KINDS.map((kind, code) => [kind, code])) as Record<HopKind, number>;

/** What was done with a hop and why, in words for users. */
export const HOP_REASONS: Record<HopKind, string> = {
  counted: 'Ordinary driving.',
  gap: 'The vehicle was silent for long, or its position was frozen. The straight line counts; the true road is unknown.',
  spike:
    "Fixes far off the track: wild, mirrored, of a false place or of another device. Only the vehicle's own way counts.",
  step: 'The position jumped and the track went on from there. Only what the vehicle could have driven counts.',
  drift: 'The position wandered while the vehicle stood.',
  jitter: 'The position zigzagged while the vehicle moved. The smoothed path counts.',
  break: 'The hop overlaps a break, and does not count.',
  deregistered: 'The vehicle deregistered between these two fixes, so the hop does not count.',
};
