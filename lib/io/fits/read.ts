import { allocate } from '../../core/allocate.js';
import { cardLength, keyOf, numberOf, sidesOf, type Values, valuesOf } from '../../core/cards.js';
import { DeblurError } from '../../core/errors.js';
import type { Region } from '../../core/image.js';
import { truncated, unsupported } from '../errors.js';
import { type NamedBytes, wholeOf } from '../files.js';
import { rangeOf, regionIn } from '../lazy.js';
import type { Warn } from '../options.js';
import { type Stored, samplesOf, sampleTypes, swapInSlices, typeMetadata } from '../sample-types.js';
import { checkIndex, planeByPlane, type Series } from '../series.js';
import { inSlices } from '../slices.js';
import { tileReader, unpackedCards } from './tiles.js';
import { encodings, flipHighestBits, inBlocks, type Unit } from './types.js';

export const isFits = (bytes: Buffer): boolean => bytes.toString('latin1', 0, 9) === 'SIMPLE  =';

/** In all the headers of a file: far more than any instrument writes, and few enough for the heap. */
const mostCards = 2 ** 21;

function readUnit(file: NamedBytes, start: number, cardsLeft: number): Unit {
  const [{ name }, bytes] = [file, wholeOf(file)];
  const cards: string[] = [];
  for (let at = start; ; at += cardLength) {
    if (at + cardLength > bytes.length) throw truncated(name, 'a FITS header has no END');
    if (cards.length > cardsLeft)
      throw new DeblurError('LIMIT_EXCEEDED', `${name}: its headers are past the limit of ${mostCards} cards`);
    const card = bytes.subarray(at, at + cardLength).toString('latin1');
    if (keyOf(card) === 'END') break;
    cards.push(card);
  }
  const values = valuesOf(cards);
  const sides = sidesOf(values);
  const [bitpix = 0, heap = 0, groups = 1] = ['BITPIX', 'PCOUNT', 'GCOUNT'].map((key) => numberOf(values, key));
  if (
    ![...sides, heap, groups].every((count) => Number.isSafeInteger(count) && count >= 0) ||
    !encodings.some(([, bits]) => bits === bitpix)
  ) {
    throw truncated(name, 'BITPIX or NAXIS is not valid');
  }
  const dataStart = start + inBlocks((cards.length + 1) * cardLength);
  const count = sides.length > 0 ? groups * (heap + sides.reduce((a, b) => a * b)) : 0;
  const dataEnd = dataStart + (count * Math.abs(bitpix)) / 8;
  if (count !== 0 && !(dataEnd <= bytes.length))
    throw truncated(name, `it is too short for an array of ${sides.join(' × ')}`);
  return { cards, values, start, dataStart, dataEnd };
}

function readUnits(file: NamedBytes): Unit[] {
  const units: Unit[] = [];
  const isExtension = (at: number): boolean =>
    wholeOf(file)
      .subarray(at, at + 9)
      .toString('latin1') === 'XTENSION=';
  for (let [at, cardsLeft] = [0, mostCards]; at === 0 || isExtension(at); ) {
    const unit = readUnit(file, at, cardsLeft);
    units.push(unit);
    [at, cardsLeft] = [inBlocks(unit.dataEnd), cardsLeft - unit.cards.length];
  }
  return units;
}

const isCompressed = ({ values }: Unit): boolean => values.get('ZIMAGE') === 'T';

function holdsPicture(unit: Unit): boolean {
  const sides = sidesOf(unit.values);
  const isArray = unit.start === 0 || unit.values.get('XTENSION') === 'IMAGE';
  return isCompressed(unit) || (isArray && sides.length > 1 && !sides.includes(0) && unit.dataEnd > unit.dataStart);
}

const nameOf = ({ values }: Unit): string => values.get('EXTNAME')?.toUpperCase() ?? '';

/**
 * The pictures that are light, and not its errors, weights or flags: those that are named SCI, or else as the first is but
 * for their numbers, such as CHIP1 and CHIP2.
 */
function lightOf(pictures: Unit[]): Unit[] {
  const stemOf = (unit: Unit): string => nameOf(unit).replace(/[\d_]+/g, '');
  const stem = pictures.some((unit) => stemOf(unit) === 'SCI') ? 'SCI' : stemOf(pictures[0]);
  return pictures.filter((unit) => stemOf(unit) === stem || (unit.start === 0 && !nameOf(unit)));
}

/** How a private copy of a unit's bytes becomes samples, and the type that those stand for. */
function decoderOf(name: string, values: Values) {
  const [bitpix = 0, scale = 1, zero = 0, blank] = ['BITPIX', 'BSCALE', 'BZERO', 'BLANK'].map((key) =>
    numberOf(values, key),
  );
  if (!Number.isFinite(scale + zero)) throw truncated(name, 'BSCALE or BZERO is not a number');
  const size = Math.abs(bitpix) / 8;
  const hasBlank = bitpix > 0 && blank !== undefined;
  const exact =
    scale === 1 && !hasBlank
      ? encodings.find(([, bits, offset]) => bits === bitpix && Number(offset) === zero)
      : undefined;
  const [type] = exact ?? (encodings.find(([, bits]) => bits === bitpix) as (typeof encodings)[number]);
  const Held = exact ? sampleTypes[type].Held : size > 2 && bitpix !== -32 ? Float64Array : Float32Array;
  const decode = async (copy: Buffer<ArrayBuffer>): Promise<Stored> => {
    if (exact && zero !== 0) await flipHighestBits(copy, size);
    await swapInSlices(copy, size);
    const stored = await samplesOf(copy.buffer, type);
    if (exact) return stored;
    const data = allocate<Stored>(Held, stored.length);
    await inSlices(data.length, (from, to) => {
      for (let i = from; i < to; i++) data[i] = hasBlank && stored[i] === blank ? Number.NaN : zero + scale * stored[i];
    });
    return data;
  };
  return { decode, size, sampleBytes: Held.BYTES_PER_ELEMENT, metadata: exact ? typeMetadata(type) : {} };
}

/** It carries the bytes of the units `around` it: those before, and those after. Rows stay in the file's order. */
function seriesOf(file: NamedBytes, unit: Unit, around: Unit[][]): Series {
  const [{ name }, bytes] = [file, wholeOf(file)];
  const isConverted = isCompressed(unit);
  const cards = isConverted ? unpackedCards(name, unit.cards) : unit.cards;
  const values = valuesOf(cards);
  const [width, height, ...others] = sidesOf(values);
  const [slices = 1, channels = 1, ...rest] = others.filter((side) => side > 1);
  const { decode, size, sampleBytes, metadata } = decoderOf(name, values);
  const bare = (plane: number, region: Region) =>
    regionIn(bytes, { start: unit.dataStart + plane * width * height * size, width, pixel: size }, region);
  const bytesAt = isConverted ? tileReader(file, unit) : bare;
  const [before, after] = around.map((units) =>
    units.map(({ start, dataEnd }) => rangeOf(bytes, start, inBlocks(dataEnd))),
  );
  return {
    name,
    format: 'fits',
    width,
    height,
    slices,
    channels,
    times: rest.reduce((a, b) => a * b, 1),
    isColour: false,
    isConverted,
    mayBeColours: slices === 3 && channels === 1,
    channelsPerPlane: 1,
    sampleBytes,
    metadata: {
      ...metadata,
      ...(values.get('ROWORDER') !== 'TOP-DOWN' && { bottomUp: true }),
      fits: { cards },
    },
    around: { before, after },
    read: planeByPlane(async (time, slice, channel, region) =>
      decode(await bytesAt((time * channels + channel) * slices + slice, region)),
    ),
  };
}

/** The picture that `page` names, or else those of light: all, or the first. Together they carry the whole file. */
export function openFits(file: NamedBytes, page: number | undefined, wantsAll: boolean, warn: Warn): Series[] {
  // PixInsight adds a preview, which would go on showing the old picture.
  const units = readUnits(file).filter((unit) => unit.start === 0 || !/^(THUMBNAIL|PREVIEW)$/.test(nameOf(unit)));
  const pictures = units.filter(holdsPicture);
  if (pictures.length === 0) throw unsupported(file.name, 'the FITS file holds no picture');
  checkIndex(file.name, 'page', page ?? 0, pictures.length);
  const chosen = page === undefined ? lightOf(pictures).slice(0, wantsAll ? Infinity : 1) : [pictures[page]];
  const first = nameOf(chosen[0]) || 'the first';
  if (
    page === undefined &&
    chosen.length < pictures.length &&
    !(wantsAll && chosen.some((unit) => nameOf(unit) === 'SCI'))
  ) {
    const read = chosen.length > 1 ? `the ${chosen.length} like ${first} were` : `${first} was`;
    warn(`it has ${pictures.length} pictures, and ${read} read; choose another page, from 0`);
  }
  const isChosen = new Set(chosen);
  const places = [...units.keys()].filter((at) => isChosen.has(units[at]));
  // A compressed picture that was the primary one had to leave an empty unit in its place.
  const start = Number(places[0] === 1 && units[1].values.has('ZSIMPLE') && units[0].dataEnd === units[0].dataStart);
  return places.map((at, i) =>
    seriesOf(file, units[at], [units.slice(start, i > 0 ? 0 : at), units.slice(at + 1, places[i + 1])]),
  );
}
