// A picture that fpack or astropy compressed: a binary table with a row for each tile, whose bytes lie in the table's heap.
import { gunzipSync } from 'node:zlib';
import { cardOf, keyOf, numberOf, sidesOf, type Values, valuesOf } from '../../core/cards.js';
import { DeblurError, messageOf } from '../../core/errors.js';
import type { Region } from '../../core/image.js';
import { checkRoom } from '../../core/memory.js';
import { cellsOver, sharedBy } from '../box.js';
import { truncated, unsupported } from '../errors.js';
import { blankBytes, checkPixels, type NamedBytes, wholeOf } from '../files.js';
import { pacer } from '../slices.js';
import { expandRice } from './rice.js';
import { encodings, type Unit } from './types.js';

/** The cards of the table and of the compression. */
const ofTable =
  /^(XTENSION|BITPIX|NAXIS\d*|[PG]COUNT|TFIELDS|THEAP|T(TYPE|FORM|UNIT)\d+|CHECKSUM|DATASUM|Z(IMAGE|CMPTYPE|TILE\d+|NAME\d+|VAL\d+|QUANTIZ|DITHER0|MASKCMP|SIMPLE|TENSION|BLOCKED|[PG]COUNT|HECKSUM|DATASUM|BLANK|SCALE|ZERO))$/;

/** The header that the picture had before it was compressed. */
export function unpackedCards(name: string, cards: string[]): string[] {
  const own = cards
    .filter((card) => !ofTable.test(keyOf(card)) && !/^EXTNAME = 'COMPRESSED_IMAGE'/.test(card))
    .map((card) => (/^Z(BITPIX|NAXIS\d*|EXTEND)$/.test(keyOf(card)) ? `${card.slice(1, 8)} ${card.slice(8)}` : card));
  const [values, blank] = [valuesOf(own), numberOf(valuesOf(cards), 'ZBLANK')];
  const [sides, bitpix = 0] = [sidesOf(values), numberOf(values, 'BITPIX')];
  const areSides = sides.length > 1 && sides.every((side) => Number.isSafeInteger(side) && side > 0);
  if (!areSides || !encodings.some(([, bits]) => bits === bitpix))
    throw truncated(name, 'ZBITPIX or ZNAXIS is not that of a picture');
  return blank !== undefined && bitpix > 0 && !values.has('BLANK') ? [...own, cardOf('BLANK', blank)] : own;
}

/** The bytes of a value, by the letter of its type. P and Q point into the heap. */
const widths: Record<string, number> = { L: 1, A: 1, B: 1, I: 2, J: 4, E: 4, K: 8, D: 8, C: 8, M: 16, P: 8, Q: 16 };

/** Gives, for a row of the table, its numbers and its arrays by the names of their columns. */
function tableOf(file: NamedBytes, { values, dataStart, dataEnd }: Unit) {
  const [rowBytes, rows] = sidesOf(values);
  const heap = dataStart + (numberOf(values, 'THEAP') ?? rowBytes * rows);
  const columns = new Map<string | undefined, { at: number; type: string; item: string }>();
  for (let column = 1, at = 0; values.has(`TFORM${column}`); column++) {
    const [, repeats, type, item] = /^(\d*)(\w)(\w?)/.exec(values.get(`TFORM${column}`) ?? '') ?? [];
    columns.set(values.get(`TTYPE${column}`)?.toUpperCase(), { at, type, item });
    at += Number(repeats || 1) * widths[type];
  }
  return (index: number) => {
    if (!(index < rows)) throw new Error('a tile is missing');
    const row = wholeOf(file).subarray(dataStart + index * rowBytes, dataStart + (index + 1) * rowBytes);
    /** A number that is the same for all tiles may stand in the header. */
    const number = (key: string): number | undefined => {
      const { at = 0, type } = columns.get(key) ?? {};
      if (!type) return numberOf(values, key);
      if (type === 'D' || type === 'E') return type === 'D' ? row.readDoubleBE(at) : row.readFloatBE(at);
      return row.readIntBE(at, widths[type]);
    };
    const array = (key: string): Buffer | undefined => {
      const { at = 0, type, item = 'B' } = columns.get(key) ?? {};
      if (!type) return undefined;
      const [count, offset] = [0, 1].map((half) =>
        type === 'Q' ? Number(row.readBigUInt64BE(at + 8 * half)) : row.readUInt32BE(at + 4 * half),
      );
      const end = heap + offset + count * widths[item];
      if (!(end <= dataEnd)) throw new Error('a tile lies outside its table');
      return count > 0 ? wholeOf(file).subarray(heap + offset, end) : undefined;
    };
    return { number, array };
  };
}

/** The convention's own random numbers, from Park and Miller's generator. */
const dithers = new Float32Array(10_000);
for (let i = 0, seed = 1; i < dithers.length; i++) {
  seed = (16_807 * seed) % (2 ** 31 - 1);
  dithers[i] = seed / (2 ** 31 - 1);
}

/** What was added to each float of a tile before it was rounded. */
function ditherFor(values: Values, tile: number): () => number {
  if (!values.get('ZQUANTIZ')?.startsWith('SUBTRACTIVE_DITHER')) return () => 0;
  let [seed, next] = [tile + (numberOf(values, 'ZDITHER0') ?? 1) - 1, dithers.length];
  return () => {
    if (next === dithers.length) next = Math.floor(500 * dithers[seed++ % dithers.length]);
    return dithers[next++] - 0.5;
  };
}

/** The second kind of dithering keeps zeros, as this number. */
const exactZero = -2_147_483_646;

/** GZIP_2 stores all the highest bytes first, and then all the next. */
function unshuffled(bytes: Buffer, count: number): Buffer {
  const [size, all] = [bytes.length / count, Buffer.alloc(bytes.length)];
  for (let byte = 0; byte < size; byte++)
    for (let i = 0; i < count; i++) all[i * size + byte] = bytes[byte * count + i];
  return all;
}

const methods = ['RICE_1', 'RICE_ONE', 'GZIP_1', 'GZIP_2', 'NOCOMPRESS'];

/** Gives the bytes of a tile of `count` samples, as a plain FITS file would have them. */
function expanderOf(file: NamedBytes, unit: Unit): (tile: number, count: number) => Buffer {
  const { values } = unit;
  const [method = '', bitpix] = [values.get('ZCMPTYPE'), Number(values.get('ZBITPIX'))];
  if (!methods.includes(method))
    throw unsupported(file.name, `its tiles are compressed by ${method.slice(0, 20)}; unpack it with funpack`);
  const setting = (name: string): number | undefined =>
    [1, 2, 3].flatMap((i) => (values.get(`ZNAME${i}`) === name ? (numberOf(values, `ZVAL${i}`) ?? []) : []))[0];
  const [rowAt, size] = [tableOf(file, unit), Math.abs(bitpix) / 8];

  return (tile, count) => {
    const row = rowAt(tile);
    const gunzipped = (bytes?: Buffer) => bytes && gunzipSync(bytes, { maxOutputLength: 8 * count });
    const packed = row.array('COMPRESSED_DATA');
    // Floats that could not be rounded, as those of a flat tile, are stored whole in another column.
    const scale = packed && bitpix < 0 && values.get('ZQUANTIZ') !== 'NONE' ? row.number('ZSCALE') : undefined;
    let integers: Int32Array;
    if (packed && method.startsWith('RICE')) {
      integers = expandRice(packed, count, setting('BYTEPIX') ?? 4, setting('BLOCKSIZE') ?? 32);
    } else {
      const stored = packed ? (method === 'NOCOMPRESS' ? packed : gunzipped(packed)) : undefined;
      const found = stored ?? gunzipped(row.array('GZIP_COMPRESSED_DATA')) ?? row.array('UNCOMPRESSED_DATA');
      const bytes = packed && found && method === 'GZIP_2' ? unshuffled(found, count) : found;
      if (scale === undefined && bytes?.length === count * size) return bytes;
      if (bytes?.length !== 4 * count) throw new Error('a tile has the wrong length');
      integers = new Int32Array(count).map((_, i) => bytes.readInt32BE(4 * i));
    }
    const bytes = Buffer.alloc(count * size);
    if (bitpix > 0) {
      for (let i = 0; i < count; i++)
        for (let byte = 0; byte < size; byte++)
          bytes[(i + 1) * size - 1 - byte] = integers[i] >> Math.min(31, 8 * byte);
      return bytes;
    }
    if (scale === undefined) throw new Error('its floats have no ZSCALE');
    const [zero = 0, blank, dither] = [row.number('ZZERO'), row.number('ZBLANK'), ditherFor(values, tile)];
    const keepsZeros = values.get('ZQUANTIZ') === 'SUBTRACTIVE_DITHER_2';
    for (let i = 0; i < count; i++) {
      const level = (integers[i] - dither()) * scale + zero;
      const value = integers[i] === blank ? Number.NaN : keepsZeros && integers[i] === exactZero ? 0 : level;
      if (size === 4) bytes.writeFloatBE(value, 4 * i);
      else bytes.writeDoubleBE(value, 8 * i);
    }
    return bytes;
  };
}

/** Gives the bytes of a region of a plane, as a plain FITS file would have them. */
export function tileReader(file: NamedBytes, unit: Unit) {
  const [{ name }, { values }] = [file, unit];
  const axes = Array.from({ length: Math.min(999, Number(values.get('ZNAXIS'))) }, (_, axis) => {
    const side = numberOf(values, `ZNAXIS${axis + 1}`) as number;
    const step = Math.min(side, numberOf(values, `ZTILE${axis + 1}`) ?? (axis === 0 ? side : 1));
    return { side, step, tiles: Math.ceil(side / step) };
  });
  const tileCount = axes.reduce((count, { tiles }) => count * tiles, 1);
  if (!axes.every(({ step }) => Number.isInteger(step) && step > 0) || tileCount !== sidesOf(values)[1])
    throw truncated(name, 'its table does not have a row for each tile');
  const [across, down, ...others] = axes;
  const tileSamples = axes.reduce((count, { step }) => count * step, 1);
  checkPixels(name, across.step, tileSamples / across.step);
  const [expand, size] = [expanderOf(file, unit), Math.abs(Number(values.get('ZBITPIX'))) / 8];

  return async (plane: number, region: Region): Promise<Buffer<ArrayBuffer>> => {
    // Which layer of tiles holds the plane, how many planes that has, and which of them this is.
    let [rest, layer, layers, depth, within] = [plane, 0, 1, 1, 0];
    for (const { side, step, tiles } of others) {
      const at = rest % side;
      layer += layers * Math.floor(at / step);
      within += depth * (at % step);
      [rest, layers, depth] = [
        Math.floor(rest / side),
        layers * tiles,
        depth * Math.min(step, side - at + (at % step)),
      ];
    }
    checkRoom(tileSamples * (4 + 2 * size));
    const all = Buffer.from(blankBytes(region.width * region.height * size));
    const [wanted, pace] = [{ ...region, front: 0, slices: 1 }, pacer()];
    try {
      for (const cell of cellsOver(wanted, { width: across.step, height: down.step, slices: 1 })) {
        const [wide, high] = [
          Math.min(cell.width, across.side - cell.left),
          Math.min(cell.height, down.side - cell.top),
        ];
        const tile = (layer * down.tiles + cell.top / down.step) * across.tiles + cell.left / across.step;
        const bytes = expand(tile, wide * high * depth);
        const { left, top, width, height } = sharedBy(cell, wanted);
        for (let y = top; y < top + height; y++) {
          const from = ((within * high + y - cell.top) * wide + left - cell.left) * size;
          bytes.copy(all, ((y - region.top) * region.width + left - region.left) * size, from, from + width * size);
        }
        await pace();
      }
    } catch (cause) {
      throw cause instanceof DeblurError ? cause : truncated(name, messageOf(cause), cause);
    }
    return all;
  };
}
