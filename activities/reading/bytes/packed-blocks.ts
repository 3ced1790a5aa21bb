// Tells Snappy's and LZ4's bare blocks. Each is a run of literals and of copies of earlier bytes, and in other data
// a copy soon reaches back before the start. Both functions give how much the bytes unpack to, or else null.

/** So many copies that hold are no chance, where a block goes on beyond the bytes at hand. */
const ENOUGH_COPIES = 8;

export function snappyLength(block: Buffer, isWhole: boolean): number | null {
  let [at, declared] = [0, 0];
  do declared += (block[at]! & 0x7f) * 2 ** (7 * at);
  while (block[at++]! >= 0x80 && at < 5);
  let [length, copies, wasLiteral] = [0, 0, false];
  while (at < block.length && length < declared) {
    const [kind, count] = [block[at]! & 3, block[at++]! >> 2];
    const extraBytes = kind === 0 ? Math.max(0, count - 59) : 2 ** (kind - 1);
    const extra = littleEndian(block.subarray(at, (at += extraBytes)));
    if (at > block.length) break;
    if (kind === 0) {
      // UTF-16 reads as one literal after another, which a packer joins within each 64 KiB.
      if (wasLiteral && length % 2 ** 16 !== 0) return null;
      const literalBytes = (extraBytes > 0 ? extra : count) + 1;
      [at, length] = [at + literalBytes, length + literalBytes];
    } else {
      const distance = kind === 1 ? ((count >> 3) << 8) + extra : extra;
      if (distance === 0 || distance > length) return null;
      length += kind === 1 ? (count & 7) + 4 : count + 1;
      copies++;
    }
    wasLiteral = kind === 0;
  }
  const isExact = isWhole && length > 0 && length === declared && at === block.length;
  return isExact || (copies >= ENOUGH_COPIES && length < declared) ? declared : null;
}

export function lz4Length(block: Buffer, isWhole: boolean): number | null {
  let [at, length, copies] = [0, 0, 0];
  function countFrom(nibble: number): number {
    let count = nibble;
    for (let goesOn = nibble === 15; goesOn && at < block.length; goesOn = block[at++] === 255) count += block[at]!;
    return count;
  }
  while (at < block.length) {
    const token = block[at++]!;
    const literalBytes = countFrom(token >> 4);
    [at, length] = [at + literalBytes, length + literalBytes];
    if (isWhole && at === block.length) return length;
    if (at + 2 > block.length) break;
    const distance = littleEndian(block.subarray(at, (at += 2)));
    if (distance === 0 || distance > length) return null;
    length += countFrom(token & 15) + 4;
    copies++;
  }
  return !isWhole && copies >= ENOUGH_COPIES ? length : null;
}

function littleEndian(bytes: Buffer): number {
  return bytes.reduceRight((sum, byte) => sum * 256 + byte, 0);
}
