import type { RunState } from './types';

export interface RunFailure {
  type: 'StepFailed' | 'FilesUnreadable' | 'TooManyRejects';
  /** The reason first: lists in the Web UI show only the start of it. */
  message: string;
}

/** Why a run that has done all it could is a failure, or null if it is none. */
export function failureOf({ progress, rejectLimit }: RunState): RunFailure | null {
  const { failedSteps, failures, files, events } = progress;
  if (failedSteps[0]) {
    return {
      type: 'StepFailed',
      message: `${failedSteps[0].reason} (In ${failedSteps.map(({ step }) => step).join(', ')}.)`,
    };
  }
  if (failures[0]) {
    const others = files.failed > 1 ? ` ${files.failed - 1} more could not be read either.` : '';
    const reason = failures[0].reason.replace(/\.$/, '');
    return {
      type: 'FilesUnreadable',
      message: `Cannot read ${failures[0].path}: ${reason}.${others} All else is loaded and measured; the next run tries again.`,
    };
  }
  if (!rejectLimit) return null;
  const { amount, percent } = rejectLimit;
  if (percent ? (events.rejected * 100) / events.read > amount : events.rejected > amount) {
    return {
      type: 'TooManyRejects',
      message:
        `${events.rejected} of ${events.read} records were rejected, more than the ${amount}${percent ? '%' : ''} ` +
        'allowed. The good ones are loaded and measured; rejected_events has the others.',
    };
  }
  return null;
}
