import { UsageError } from '../errors';

/** How many rejected records a run puts up with: so many, or so many in a hundred of those that it read. */
export interface RejectLimit {
  amount: number;
  percent: boolean;
}

export function parseRejectLimit(value: string | number, name: string): RejectLimit {
  const match = /^(?:(\d+)|(\d*\.?\d+) ?%)$/.exec(String(value).trim());
  if (!match || Number(match[2]) > 100) {
    throw new UsageError(`${name} "${value}" is not a count or a percentage. Write it like 100 or 0.5%.`);
  }
  return { amount: Number(match[1] ?? match[2]), percent: match[1] === undefined };
}
