/**
 * The indexes of `count` keys in order, equal ones in the order given. It sorts four bytes of the keys at a
 * time, packed with each index into a 64-bit number, because a typed array sorts without calling JavaScript.
 */
export function sortedIndexes(keys: Buffer, width: number, count: number): Uint32Array {
  const packed = new BigUint64Array(count);
  // Little-endian, as x64 and arm64 are: the index is the low half.
  const halves = new Uint32Array(packed.buffer);
  for (let index = 0; index < count; index++) halves[2 * index] = index;

  const pending = [0, count, 0];
  while (pending.length > 0) {
    const [low = 0, high = 0, depth = 0] = pending.splice(-3);
    let differ = false;
    for (let place = low; place < high; place++) {
      halves[2 * place + 1] = keys.readUInt32BE((halves[2 * place] ?? 0) * width + depth);
      differ ||= halves[2 * place + 1] !== halves[2 * low + 1];
    }
    if (differ) packed.subarray(low, high).sort();

    for (let start = low, place = low + 1; place <= high && depth + 4 < width; place++) {
      if (place < high && halves[2 * place + 1] === halves[2 * start + 1]) continue;
      if (place - start > 1) pending.push(start, place, depth + 4);
      start = place;
    }
  }
  return Uint32Array.from({ length: count }, (_, place) => halves[2 * place] ?? 0);
}
