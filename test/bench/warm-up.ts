import { withCleanup } from '../../scripts/cli/cleanup';
import { makeLake } from './make-lake';
import { runChecked } from './run-checked';
import { startStore } from './start-store';

/** An untimed run, so that no timed one downloads the Temporal server or reads the programs from a cold disk. */
export function warmUp(): Promise<void> {
  return withCleanup(async (defer) => {
    const store = await startStore('sqlite', defer);
    await runChecked('Warm-up', store, await makeLake({ vehicles: 2, hours: 1 }, defer));
  });
}
