// How FITS stores samples: big-endian, in blocks of 2880 bytes.
import type { Values } from '../../core/cards.js';
import type { SampleType } from '../sample-types.js';
import { inSlices } from '../slices.js';

/** A header and data unit. Its data lies from `dataStart` to `dataEnd`, and is then padded. */
export interface Unit {
  cards: string[];
  values: Values;
  start: number;
  dataStart: number;
  dataEnd: number;
}

export const inBlocks = (length: number): number => Math.ceil(length / 2880) * 2880;

/** Of big-endian integers. */
export const flipHighestBits = (bytes: Buffer, size: number): Promise<void> =>
  inSlices(bytes.length / size, (from, to) => {
    for (let i = from; i < to; i++) bytes[i * size] ^= 0x80;
  });

/**
 * BITPIX and BZERO for each type. FITS has signed integers, and unsigned bytes. The others are stored about the middle of
 * their range, which flips their highest bit.
 */
export const encodings: [type: SampleType, bitpix: number, zero: bigint][] = [
  ['uint8', 8, 0n],
  ['int16', 16, 0n],
  ['int32', 32, 0n],
  ['int64', 64, 0n],
  ['float32', -32, 0n],
  ['float64', -64, 0n],
  ['int8', 8, -128n],
  ['uint16', 16, 2n ** 15n],
  ['uint32', 32, 2n ** 31n],
  ['uint64', 64, 2n ** 63n],
];
