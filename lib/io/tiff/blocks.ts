// From a TIFF's strips or tiles to little-endian samples. Each codec is told how much to make, and so can make no more.
import { promisify } from 'node:util';
import { inflate } from 'node:zlib';
import sharp from 'sharp';
import { allocate } from '../../core/allocate.js';
import { DeblurError } from '../../core/errors.js';
import { emptyTiff, fieldOf, fieldTypes, tags, withDirectories } from '../directory.js';
import { ownCopy, swapInSlices } from '../sample-types.js';
import { inSlices, pacer } from '../slices.js';
import { inTurn } from '../turns.js';

export const compressions = { none: 1, lzw: 5, deflate: 8, oldDeflate: 32946, packBits: 32773, zstd: 50000 };
export const predictors = { none: 1, integers: 2, floats: 3 };

export interface Block {
  /** Reads them, when their turn comes. */
  bytes(): Buffer;
  /** Those that lie in the page. */
  rows: number;
}

export interface Coding {
  compression: number;
  predictor: number;
  isBigEndian: boolean;
  /** Of a sample. */
  bits: number;
  /** Of a pixel. */
  samples: number;
  /** The size of a block in pixels. */
  across: number;
  down: number;
}

export const rowBytesOf = ({ across, samples, bits }: Coding): number => Math.ceil((across * samples * bits) / 8);

/** libtiff expands LZW and PackBits of any type when they come as the strips of a grey picture. Only the last may be short. */
async function expandInLibtiff(blocks: Block[], coding: Coding): Promise<Buffer[]> {
  const { compression, down } = coding;
  const width = rowBytesOf(coding);
  const strips = blocks.map(({ bytes }) => bytes());
  const parts = [emptyTiff(), ...strips];
  const offsets = [parts[0].length];
  for (const bytes of strips.slice(0, -1)) offsets.push(offsets[offsets.length - 1] + bytes.length);
  const fields: [number, ...number[]][] = [
    [tags.width, width],
    [tags.height, (blocks.length - 1) * down + blocks[blocks.length - 1].rows],
    [tags.bitsPerSample, 8],
    [tags.compression, compression],
    [tags.photometric, 1],
    [tags.rowsPerStrip, down],
    [tags.stripOffsets, ...offsets],
    [tags.stripByteCounts, ...strips.map(({ length }) => length)],
  ];
  const tiff = withDirectories(parts, [
    new Map(fields.map(([tag, ...values]) => [tag, fieldOf(fieldTypes.long, ...values)])),
  ]);
  const all = await inTurn(undefined, () =>
    sharp(tiff, { limitInputPixels: false, unlimited: true, failOn: 'error' }).toColourspace('b-w').raw().toBuffer(),
  ).catch((cause) => {
    throw new Error('a strip cannot be expanded', { cause });
  });
  return blocks.map((_, i) => ownCopy(all.subarray(i * down * width, (i + 1) * down * width)));
}

async function expand(bytes: Buffer, coding: Coding): Promise<Buffer> {
  const most = rowBytesOf(coding) * coding.down;
  if (coding.compression === compressions.none) return ownCopy(bytes.subarray(0, most));
  if (coding.compression !== compressions.zstd)
    return ownCopy(await promisify(inflate)(bytes, { maxOutputLength: most }));
  // The codec has 2 GiB in all.
  if (most + bytes.length > 2 ** 30)
    throw new DeblurError('LIMIT_EXCEEDED', 'A ZSTD strip is past the limit of 1 GiB; save the TIFF in smaller strips');
  const decoder = new (await import('zstddec')).ZSTDDecoder();
  await decoder.init();
  return ownCopy(decoder.decode(bytes, most));
}

/** Rows of `count` packed samples, with the highest bit first, as 16 bits each. */
async function unpackBits(packed: Buffer, rows: number, count: number, bits: number): Promise<Buffer> {
  const samples = allocate(Uint16Array, rows * count);
  await inSlices(samples.length, (from, to) => {
    for (let i = from; i < to; i++) {
      const bit = (i % count) * bits;
      const at = Math.floor(i / count) * (packed.length / rows) + Math.floor(bit / 8);
      samples[i] =
        (((packed[at] << 16) | (packed[at + 1] << 8) | packed[at + 2]) >> (24 - bits - (bit % 8))) & (2 ** bits - 1);
    }
  });
  return Buffer.from(samples.buffer);
}

/** Each number was stored less the one `step` before it in its row. Sums wrap round. */
async function accumulate(block: Buffer, size: number, count: number, step: number): Promise<void> {
  const length = block.length / size;
  if (size === 8) {
    const numbers = new BigUint64Array(block.buffer, block.byteOffset, length);
    return inSlices(length, (from, to) => {
      for (let i = from; i < to; i++) if (i % count >= step) numbers[i] += numbers[i - step];
    });
  }
  const numbers = new (size === 1 ? Uint8Array : size === 2 ? Uint16Array : Uint32Array)(
    block.buffer as ArrayBuffer,
    block.byteOffset,
    length,
  );
  return inSlices(length, (from, to) => {
    for (let i = from; i < to; i++) if (i % count >= step) numbers[i] += numbers[i - step];
  });
}

/** A row of floats was stored as all their highest bytes, and then all the next. */
async function gatherFloats(block: Buffer, size: number, count: number): Promise<Buffer> {
  const floats = Buffer.from(allocate(Uint8Array, block.length).buffer);
  await inSlices(block.length / size, (from, to) => {
    for (let i = from; i < to; i++) {
      const start = (i - (i % count)) * size + (i % count);
      for (let byte = 0; byte < size; byte++) floats[i * size + byte] = block[start + (size - 1 - byte) * count];
    }
  });
  return floats;
}

async function samplesIn(expanded: Buffer, rows: number, coding: Coding): Promise<Buffer> {
  const { predictor, bits, samples } = coding;
  const [size, count] = [bits / 8, coding.across * samples];
  const block = expanded.subarray(0, rows * rowBytesOf(coding));
  if (block.length < rows * rowBytesOf(coding)) throw new Error('a strip is too short');
  if (!Object.values(predictors).includes(predictor)) throw new Error(`it names the predictor ${predictor}`);
  if (bits % 8 !== 0) return unpackBits(block, rows, count, bits);
  if (predictor === predictors.floats) {
    await accumulate(block, 1, count * size, samples);
    return gatherFloats(block, size, count);
  }
  if (coding.isBigEndian) await swapInSlices(block, size);
  if (predictor === predictors.integers) await accumulate(block, size, count, samples);
  return block;
}

/** Enough that a call of libtiff costs little beside its work. */
const batch = { bytes: 2 ** 22, blocks: 1024 };

export async function* unpackBlocks(blocks: Block[], coding: Coding): AsyncGenerator<Buffer, void> {
  const isForLibtiff = coding.compression === compressions.lzw || coding.compression === compressions.packBits;
  const most = isForLibtiff ? Math.min(batch.blocks, Math.ceil(batch.bytes / rowBytesOf(coding) / coding.down)) : 1;
  const pace = pacer();
  for (let first = 0, end = 0; first < blocks.length; first = end) {
    do end++;
    while (end < blocks.length && end - first < most && blocks[end - 1].rows === coding.down);
    const some = blocks.slice(first, end);
    const expanded = isForLibtiff ? await expandInLibtiff(some, coding) : [await expand(some[0].bytes(), coding)];
    for (const [i, { rows }] of some.entries()) yield samplesIn(expanded[i], rows, coding);
    await pace();
  }
}
