import { UnreadableFileError } from '../errors';
import type { Reject } from './events/fleet-event';
import { MAX_REJECTS, MAX_REJECTS_AHEAD, MAX_REJECTED_SHARE } from './limits';
import type { RecordBatch } from './records/record-batch';

const EXAMPLES = { count: 3, characters: 60 };

class Tally {
  records = 0;
  rejects = 0;

  add(batch: RecordBatch): void {
    this.records += batch.records;
    this.rejects += batch.rejects.length;
  }

  get isJunk(): boolean {
    return this.rejects > MAX_REJECTS && this.rejects > MAX_REJECTED_SHARE * this.records;
  }
}

/**
 * Passes a file's batches on, and fails once they are nearly all rejects. A file may only begin badly, so a second reading,
 * which stores nothing, first looks ahead for good records.
 */
export async function* refuseJunk(
  batches: AsyncIterable<RecordBatch> | RecordBatch[],
  readAgain: () => AsyncGenerator<RecordBatch>,
): AsyncGenerator<RecordBatch> {
  const [passed, ahead] = [new Tally(), new Tally()];
  const examples: Reject[] = [];
  let scout: AsyncGenerator<RecordBatch> | undefined;
  try {
    for await (const batch of batches) {
      passed.add(batch);
      examples.push(...batch.rejects.slice(0, EXAMPLES.count - examples.length));
      while (passed.isJunk && (ahead.records <= passed.records || ahead.isJunk)) {
        const next = await (scout ??= readAgain()).next();
        if (next.done || ahead.rejects - passed.rejects > MAX_REJECTS_AHEAD) throw refusal(ahead, examples);
        ahead.add(next.value);
      }
      yield batch;
    }
  } finally {
    await scout?.return(undefined);
  }
}

function refusal({ rejects, records }: Tally, examples: Reject[]): UnreadableFileError {
  const shown = examples.map(
    ({ line, reason, content }) =>
      `line ${line}, ${JSON.stringify([...content].slice(0, EXAMPLES.characters).join(''))}: ${reason}`,
  );
  const count = (n: number): string => n.toLocaleString('en-US');
  return new UnreadableFileError(
    `it is nearly all rejects, ${count(rejects)} of its first ${count(records)} records: mend it, map it, or withdraw it. ` +
      `For example, ${shown.join('; ')}`,
  );
}
