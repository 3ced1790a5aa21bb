import assert from 'node:assert/strict';
import { UnreadableFileError } from '../../activities/errors';
import { parseEvent } from '../../activities/reading/events/parse-event';
import { isProblem, REJECT_LABELS } from '../../activities/reading/events/problem';
import { NO_MATCH } from '../../activities/reading/formats/text/slot';
import { UpdateTemplate } from '../../activities/reading/formats/json/update-template';
import { scanRecord } from '../../activities/reading/formats/json/scan-record';
import { TextWindow } from '../../activities/reading/formats/text/text-window';
import { MAX_CONTENT_LENGTH, MAX_REASON_LENGTH, MAX_RECORD_BYTES } from '../../activities/reading/limits';
import { BatchBuilder, eventsOf } from '../../activities/reading/records/record-batch';
import { readAll } from '../activities/reading/read-all';
import type { Dice } from './dice';
import { mutate } from './mutate';
import { randomEvent } from './random-event';
import { FUZZ_RECORD_BYTES, randomText, saveRandomly } from './random-file';
import { FORMAT_CHECKS } from './format-checks';
import { randomWriter } from './random-writer';
import { SNAPSHOT_CHECKS } from './snapshot-checks';
import { TABLE_CHECKS } from './table-checks';
import { TREE_CHECKS } from './tree-checks';

const LOW_LIMITS = { maxRecordBytes: FUZZ_RECORD_BYTES };

/** Each makes up an input, asserts what must hold of it, and returns how many records it compared. */
export const CHECKS: Record<string, (dice: Dice) => Promise<number> | number> = {
  async 'every form gives its events, and one reject for each broken record'(dice) {
    const { text, events, rejectLines } = randomText(dice);
    const bytes = saveRandomly(text, dice);
    const read = await readAll(bytes, randomChunkBytes(bytes, dice), LOW_LIMITS);
    assert.deepEqual(read.events, events);
    assert.deepEqual(
      read.rejects.map(({ line }) => line),
      rejectLines,
    );
    return events.length + rejectLines.length;
  },

  async 'damaged bytes give the same storable result however they are cut'(dice) {
    const bytes = mutate(saveRandomly(randomText(dice).text, dice), dice, dice.int(1, 30));
    const whole = await readOrRefuse(bytes, Infinity);
    assert.deepEqual(await readOrRefuse(bytes, randomChunkBytes(bytes, dice)), whole);
    for (const { code, reason, content } of whole?.rejects ?? []) {
      assert.ok(code in REJECT_LABELS, code);
      assertStorable(reason, MAX_REASON_LENGTH);
      assertStorable(content, MAX_CONTENT_LENGTH);
    }
    return whole ? whole.events.length + whole.rejects.length : 0;
  },

  async 'a damaged line costs no other line'(dice) {
    const write = randomWriter(dice, false);
    const events = Array.from({ length: 20 }, () => randomEvent(dice));
    // The first lines stay whole, because the file's encoding is judged by them.
    const damaged = dice.int(8, 18);
    const lines = events.map((event, i) => mutate(Buffer.from(write(event)), dice, i === damaged ? dice.int(1, 6) : 0));
    const read = await readAll(Buffer.concat(lines.flatMap((line) => [line, Buffer.from('\n')])));
    assert.deepEqual(read.events.slice(0, damaged), events.slice(0, damaged));
    assert.deepEqual(read.events.slice(damaged + 1 - events.length), events.slice(damaged + 1));
    assert.ok(read.events.length + read.rejects.length >= events.length, 'the damaged line is accounted for');
    return events.length;
  },

  'the scanner accepts what JSON.parse accepts'(dice) {
    const record = Buffer.from(randomWriter(dice, dice.oneIn(2))(randomEvent(dice)));
    for (let i = 0; i < 50; i++) {
      const bytes = mutate(record, dice, dice.int(1, 2));
      const text = bytes.toString('latin1');
      const { fault, end } = scanRecord(new TextWindow(bytes), 0, MAX_RECORD_BYTES);
      assert.equal(!fault && /^[ \t\r\n]*$/.test(text.slice(end)), isJson(text), text);
    }
    return 50;
  },

  'the fast path agrees with the general path'(dice) {
    const write = randomWriter(dice, dice.oneIn(4));
    const template = new UpdateTemplate();
    let compared = 0;
    for (let i = 0; i < 200; i++) {
      const window = new TextWindow(mutate(Buffer.from(write(randomEvent(dice))), dice, dice.int(0, 1)));
      const { value, end, fault, conflict } = scanRecord(window, 0, MAX_RECORD_BYTES);
      const general = fault || conflict ? null : parseEvent(value);
      const batch = new BatchBuilder();
      const fastEnd = template.read(window, 0, MAX_RECORD_BYTES, batch);
      const fast = eventsOf(batch.finish());
      if (fastEnd !== NO_MATCH) {
        assert.deepEqual([fast, fastEnd], [[general], end]);
        compared++;
      } else if (general && !isProblem(general)) template.offer(window, 0, general);
    }
    return compared;
  },

  ...FORMAT_CHECKS,
  ...TABLE_CHECKS,
  ...TREE_CHECKS,
  ...SNAPSHOT_CHECKS,
};

function randomChunkBytes(bytes: Buffer, dice: Dice): number {
  return dice.int(1, dice.pick([4, 5000])) + Math.floor(bytes.length / 500);
}

async function readOrRefuse(bytes: Buffer, chunkBytes: number) {
  try {
    return await readAll(bytes, chunkBytes, LOW_LIMITS);
  } catch (error) {
    if (error instanceof UnreadableFileError) return null;
    throw error;
  }
}

function assertStorable(text: string, maxLength: number): void {
  assert.ok(text.length > 0 && text.length <= maxLength, `length ${text.length}`);
  assert.ok(!text.includes('\0') && Buffer.from(text).toString() === text, JSON.stringify(text));
}

function isJson(text: string): boolean {
  try {
    // The scanner also takes NaN, Infinity and a last comma.
    JSON.parse(
      text.replace(/"(?:[^"\\]|\\.)*"|(?<![[{,][ \t\r\n]*),(?=[ \t\r\n]*[\]}])|NaN|-?Infinity/g, (found) =>
        found[0] === '"' ? found : found === ',' ? '' : ' 0 ',
      ),
    );
    return true;
  } catch {
    return false;
  }
}
