import type { Dice } from './dice';

const TELLING_BYTES = Buffer.from('{}[]",:\\\n\r \0-+.0123456789eTZ\xc3\xef\xff', 'latin1');

/** The bytes with a few of them changed, added, dropped or repeated. */
export function mutate(original: Buffer, dice: Dice, edits: number): Buffer {
  let bytes = original;
  for (let i = 0; i < edits; i++) {
    const at = dice.int(0, bytes.length);
    const from = dice.int(0, bytes.length);
    const byte = Buffer.of(dice.oneIn(4) ? dice.int(0, 255) : TELLING_BYTES[dice.int(0, TELLING_BYTES.length - 1)]!);
    const added = dice.pick([byte, byte, byte, Buffer.alloc(0), bytes.subarray(from, from + dice.int(1, 80))]);
    bytes = Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + dice.pick([0, 1, 1, 1, 20]))]);
  }
  return bytes;
}
