/** The value that `share` of the first `count` values lie below, by Hoare's selection. Reorders the values. */
export function quantile(values: Float64Array, count: number, share: number): number {
  const rank = Math.floor((count - 1) * share);
  for (let low = 0, high = count - 1; low < high;) {
    const pivot = values[rank]!;
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left]! < pivot) left++;
      while (values[right]! > pivot) right--;
      if (left > right) break;
      const swapped = values[left]!;
      values[left++] = values[right]!;
      values[right--] = swapped;
    }
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
  return values[rank]!;
}

export const WIDEST_SIDE = 64;
const neighbours = new Float64Array(2 * WIDEST_SIDE);

/** A quantile of up to `side` values on each side of `index`, or undefined if there are none. */
export function quantileAround(values: Float64Array, index: number, side: number, share: number): number | undefined {
  let count = 0;
  const last = Math.min(values.length - 1, index + side);
  for (let i = Math.max(0, index - side); i <= last; i++) if (i !== index) neighbours[count++] = values[i]!;
  return count === 0 ? undefined : quantile(neighbours, count, share);
}
