/**
 * Zeroed columns, cut from slabs as Node cuts small Buffers. A typed array with a buffer of its own costs as much as
 * cleaning dozens of fixes, and a run needs some thirty. No slab is used twice, so a column is its holder's for good.
 */

const SLAB_BYTES = 1 << 18;

let slab = new ArrayBuffer(0);
let usedBytes = 0;

export function floats(length: number): Float64Array {
  const offset = reserve(8 * length);
  return new Float64Array(slab, offset, length);
}

export function integers(length: number): Int32Array {
  const offset = reserve(4 * length);
  return new Int32Array(slab, offset, length);
}

export function bytes(length: number): Uint8Array {
  const offset = reserve(length);
  return new Uint8Array(slab, offset, length);
}

export function copyOf(values: ArrayLike<number>): Float64Array {
  const column = floats(values.length);
  column.set(values);
  return column;
}

function reserve(size: number): number {
  const aligned = 8 * Math.ceil(size / 8);
  if (usedBytes + aligned > slab.byteLength) [slab, usedBytes] = [new ArrayBuffer(Math.max(SLAB_BYTES, aligned)), 0];
  usedBytes += aligned;
  return usedBytes - aligned;
}
