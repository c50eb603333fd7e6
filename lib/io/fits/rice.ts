// Rice's code, as in "Tiled Image Convention for Storing Compressed Images in FITS Binary Tables" by White and others.
// Each number is stored as its difference from the one before, folded so that it is not negative. A block of them starts with
// a count of low bits. These are stored as they are, after the rest of the difference in unary.

/** By the bytes in a number: the bits of a block's count, and the count which says that its differences are stored whole. */
const blockHeads: Record<number, [bits: number, whole: number]> = { 1: [3, 6], 2: [4, 14], 4: [5, 25] };

/** `count` numbers of `size` bytes each. Bytes have no sign. */
export function expandRice(bytes: Buffer, count: number, size: number, blockLength: number): Int32Array {
  if (!(size in blockHeads && blockLength >= 1)) throw new Error('BYTEPIX or BLOCKSIZE is not valid');
  const [headBits, whole] = blockHeads[size];
  // The lowest `held` bits of `word` have not been taken yet.
  let [at, word, held] = [0, 0, 0];
  const refill = (): void => {
    if (at === bytes.length) throw new Error('a tile is too short');
    word = (word << 8) | bytes[at++];
    held += 8;
  };
  const take = (bits: number): number => {
    if (bits > 24) return (take(bits - 16) << 16) | take(16);
    while (held < bits) refill();
    held -= bits;
    const value = word >>> held;
    word &= (1 << held) - 1;
    return value;
  };
  const takeUnary = (): number => {
    let zeros = 0;
    while (word === 0) {
      zeros += held;
      held = 0;
      refill();
    }
    const length = 32 - Math.clz32(word);
    zeros += held - length;
    held = length - 1;
    word ^= 1 << held;
    return zeros;
  };
  const numbers = new Int32Array(count);
  const spare = 32 - 8 * size;
  let last = take(8 * size);
  for (let start = 0; start < count; start += blockLength) {
    const low = take(headBits) - 1;
    for (let i = start; i < Math.min(count, start + blockLength); i++) {
      const folded = low < 0 ? 0 : low === whole ? take(8 * size) : (takeUnary() << low) | take(low);
      last = (last + ((folded >>> 1) ^ -(folded & 1))) | 0;
      numbers[i] = size === 1 ? last & 0xff : (last << spare) >> spare;
    }
  }
  return numbers;
}
