/**
 * Why a period was measured again: the codes of `distance_changes.cause`, with the words for them. Where a period has
 * several causes, the first of these is given.
 */
export const CAUSES = {
  mapping: 'a changed mapping',
  withdrawal: 'a withdrawn file',
  period: 'a period that was moved, given to another vehicle, deleted or created again',
  changed_file: 'a changed file',
  late_file: 'a late file',
  method: 'a new release, which measures differently',
  map: 'a changed map',
} as const;

export type Cause = keyof typeof CAUSES;

/** The weightiest of these. What a release before format 3 noted has no cause, and was most likely a late file. */
export function chiefCause(causes: Array<Cause | null | undefined>): Cause {
  return (Object.keys(CAUSES) as Cause[]).find((cause) => causes.includes(cause)) ?? 'late_file';
}
