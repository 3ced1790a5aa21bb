import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Worker } from '@temporalio/worker';
import { workflowBundlePath } from '../../index';
import { ROOT } from '../support/lakes';
import { silenceTemporal } from '../support/workflows';

const FOLDER = join(ROOT, 'test', 'histories');
const read = (name) => gunzipSync(readFileSync(join(FOLDER, name))).toString();

async function replay(texts) {
  silenceTemporal();
  // A child's id is made from its parent's, so each is replayed under the id that it had.
  const histories = Object.values(texts).map((text) => {
    const history = JSON.parse(text);
    return { workflowId: history.events[0].workflowExecutionStartedEventAttributes.workflowId, history };
  });
  const names = Object.keys(texts);
  const errors = {};
  for await (const { error } of Worker.runReplayHistories(
    { workflowBundle: { codePath: workflowBundlePath() } },
    histories,
  )) {
    errors[names.shift()] = error?.message ?? null;
  }
  return errors;
}

describe('workflows in flight', () => {
  it('replay from every recorded history', async () => {
    const names = readdirSync(FOLDER);
    assert.ok(names.length >= 10);
    const errors = await replay(Object.fromEntries(names.map((name) => [name, read(name)])));
    assert.deepEqual(errors, Object.fromEntries(names.map((name) => [name, null])));
  });

  it('do not replay from a history that took other steps', async () => {
    const { changed } = await replay({ changed: read('done-1.json.gz').replaceAll('"listHours"', '"listDays"') });
    assert.match(changed, /nondeterminism/i);
  });
});
