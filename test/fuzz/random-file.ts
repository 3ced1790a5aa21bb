import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import type { FleetEvent } from '../../activities/reading/events/fleet-event';
import type { Dice } from './dice';
import { randomEvent } from './random-event';
import { randomWriter } from './random-writer';

/** Low enough for a file of a few dozen records to span several windows. */
export const FUZZ_RECORD_BYTES = 2000;

export interface RandomText {
  text: string;
  events: FleetEvent[];
  rejectLines: number[];
}

const LAYOUTS = [
  { open: '', between: '\n', close: '\n' },
  { open: '\n', between: '\n\n \n', close: '' },
  { open: '', between: '', close: '' },
  { open: '', between: ',\n', close: ',' },
  { open: '[', between: ',', close: ']' },
  { open: '[\n', between: ',\n', close: '\n]\n' },
  { open: '[', between: ']\n[', close: ']' },
];

/** Each spoils a record so that it must give exactly one reject. */
const FAULTS: ((record: string, dice: Dice) => string)[] = [
  (record, dice) => record.slice(0, dice.int(1, record.length - 1)),
  (record, dice) => record.slice(0, dice.int(1, record.length - 1)),
  (record) => record.replace('"on":', '"on"'),
  (record) => record.replace('"data"', '"data'),
  (record) => record.replace('"organization_id"', 'organization_id'),
  (record) => record.replace(/("data": ?)\{/, '$1'),
  (record) => record.replace(/("on": ?)"/, '$1"no '),
  (record) => record.replace('{', '{"on":"foot",'),
  (record) => record.replace('{', `{"photo":"${'x'.repeat(FUZZ_RECORD_BYTES * 20)}",`),
  (record) => record.replace('{', `{"deep":${'['.repeat(100)}${']'.repeat(100)},`),
];

/** Events in some layout, with broken records among them, and what reading them must give. */
export function randomText(dice: Dice): RandomText {
  const write = randomWriter(dice, dice.oneIn(3));
  const layout = dice.pick(LAYOUTS);
  const result: RandomText = { text: layout.open, events: [], rejectLines: [] };
  const count = dice.int(0, dice.pick([3, 30, 200]));
  let afterBroken = false;
  for (let i = 0; i < count; i++) {
    if (i > 0) result.text += layout.between;
    const event = randomEvent(dice);
    // Where one fragment follows another with no good record between, nothing need show that they are two.
    afterBroken = !afterBroken && dice.oneIn(8);
    if (afterBroken) result.rejectLines.push(result.text.split('\n').length);
    else result.events.push(event);
    result.text += afterBroken ? dice.pick(FAULTS)(write(event), dice) : write(event);
  }
  result.text += layout.close;
  return result;
}

/** The text with some line end, padding, encoding and compression. */
export function saveRandomly(text: string, dice: Dice): Buffer {
  const padded = text.replaceAll('\n', dice.pick(['\n', '\r\n', '\r'])) + dice.pick(['', '', '\x1a', '\0\0\0']);
  const encoding = dice.pick(['utf-8', 'utf-8', 'windows-1252', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be']);
  let bytes = iconv.encode(padded, encoding, { addBOM: encoding !== 'windows-1252' && dice.oneIn(2) });
  for (let layers = dice.pick([0, 0, 0, 1, 1, 2]); layers > 0; layers--) {
    const cut = dice.int(0, bytes.length);
    const members = [bytes.subarray(0, cut), bytes.subarray(cut)];
    bytes = Buffer.concat(members.flatMap((member) => [gzipSync(member), Buffer.alloc(dice.pick([0, 0, 1, 512]))]));
  }
  return bytes;
}
