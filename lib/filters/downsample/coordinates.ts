// What a file says of sizes and places, once its pixels are `factor` times as wide. The corner of the first pixel stays.
import { cardLength, cardOf, keyOf, numberOf, valuesOf } from '../../core/cards.js';
import type { GeoTags, Metadata } from '../../core/image.js';

export const reduced = (side: number, factor: number): number => Math.max(1, Math.round(side / factor));

/** The new number of a place, in a count that gives the middle of the first pixel the number `first`. */
const moved = (place: number, factor: number, first: number): number => (place - first + 0.5) / factor + first - 0.5;

/**
 * The World Coordinate System of FITS and its alternatives, by Greisen and Calabretta, "Representations of world coordinates in
 * FITS". Shupe and others' SIP polynomials are in pixels, as are IRAF's place on the detector and a survey's on its plate.
 */
function skyCards(cards: string[], factor: number): string[] {
  const values = valuesOf(cards);
  const rules: [RegExp, (value: number, ...numbers: number[]) => number][] = [
    [/^NAXIS[12]$/, (side) => reduced(side, factor)],
    [/^(?:CRPIX[12][A-Z]?|LTV[12])$/, (value) => moved(value, factor, 1)],
    [
      /^(?:CDELT[12][A-Z]?|CD\d_[12][A-Z]?|[XY]PIXSZ|PIXSIZE[12]|PIXSCAL[E12]|[XY]PIXELSZ|SECPIX[12]?)$/,
      (value) => value * factor,
    ],
    [/^(?:LTM[12]_[12]|[AB]_DMAX|CNPIX[12])$/, (value) => value / factor],
    [/^[AB]P?_(\d)_(\d)$/, (value, p, q) => value * factor ** (p + q - 1)],
  ];
  // What a system leaves out has a default, which holds no longer.
  const unstated = [...values.keys()].flatMap((key) => {
    const [, axis, system] = /^CTYPE([12])([A-Z]?)$/.exec(key) ?? [];
    if (!axis) return [];
    const hasMatrix = ['1_1', '1_2', '2_1', '2_2'].some((term) => values.has(`CD${term}${system}`));
    const defaults = { [`CRPIX${axis}${system}`]: 0, ...(!hasMatrix && { [`CDELT${axis}${system}`]: 1 }) };
    return Object.entries(defaults).flatMap(([name, value]) => (values.has(name) ? [] : [cardOf(name, value)]));
  });
  const all = [...cards, ...unstated];
  // Tables of distortion and sections of the detector count the old pixels, and cannot be rescaled.
  const isTabulated =
    /^(?:(?:CPDIS|CQDIS|CPERR|DP|DQ|D2IM|D2IMDIS|D2IMERR)[12][A-Z]?|D2IMEXT|AXISCORR|(?:DATA|TRIM|BIAS)SEC)$/;
  return all.flatMap((card) => {
    const key = keyOf(card);
    if (isTabulated.test(key)) return [];
    const [pattern, change] = rules.find(([one]) => one.test(key)) ?? [];
    const old = numberOf(valuesOf([card]), key) ?? Number.NaN;
    if (!pattern || !change || !Number.isFinite(old)) return [card];
    const value = change(old, ...(pattern.exec(key) ?? []).slice(1).map(Number));
    const comment = card.includes('/') ? ` ${card.slice(card.indexOf('/'))}` : '';
    return [
      `${cardOf(key, key.startsWith('NAXIS') ? value : value.toExponential(13).toUpperCase()).trimEnd()}${comment}`
        .padEnd(cardLength)
        .slice(0, cardLength),
    ];
  });
}

const rasterTypeKey = 1025;
const pixelIsPoint = 2;

/** A raster counts from the corner of its first pixel, or from the middle if its pixels are points. */
function mapTags(geo: GeoTags, factor: number): GeoTags {
  const { pixelScale, tiepoints, transformation, rpc, keys = [] } = geo;
  const isPoint = keys.some((key, i) => i > 0 && i % 4 === 0 && key === rasterTypeKey && keys[i + 3] === pixelIsPoint);
  const shift = isPoint ? (factor - 1) / 2 : 0;
  const inMatrix = (term: number, i: number, matrix: number[]): number =>
    i % 4 < 2 ? term * factor : i % 4 === 3 ? term + shift * (matrix[i - 3] + matrix[i - 2]) : term;
  // The offsets of the line and the sample, and their scales. Rational polynomials always count from the middle.
  const inRpc = (term: number, i: number): number =>
    i === 2 || i === 3 ? moved(term, factor, 0) : i === 7 || i === 8 ? term / factor : term;
  return {
    ...geo,
    ...(pixelScale && { pixelScale: pixelScale.map((length, axis) => (axis < 2 ? length * factor : length)) }),
    ...(tiepoints && { tiepoints: tiepoints.map((value, i) => (i % 6 < 2 ? (value - shift) / factor : value)) }),
    ...(transformation && { transformation: transformation.map(inMatrix) }),
    ...(rpc && { rpc: rpc.map(inRpc) }),
  };
}

export function rescaled(metadata: Metadata, factor: number): Metadata {
  const { density, verticalDensity, unitlessDensity: bare, voxelSize, fits, geoTiff, imageJ, imageJBlocks } = metadata;
  // ImageJ's selections are drawn in the old pixels.
  const { 'roi ': _roi, over: _overlay, ...blocks } = imageJBlocks ?? {};
  const origin = (line: string): string =>
    line.replace(/^([xy]origin=)(.+)/, (_, key: string, value: string) => `${key}${Number(value) / factor}`);
  return {
    ...metadata,
    ...(density && { density: density / factor }),
    ...(verticalDensity && { verticalDensity: verticalDensity / factor }),
    ...(bare && { unitlessDensity: { x: bare.x / factor, y: bare.y / factor } }),
    ...(voxelSize && { voxelSize: { ...voxelSize, x: voxelSize.x * factor, y: voxelSize.y * factor } }),
    ...(fits && { fits: { ...fits, cards: skyCards(fits.cards, factor) } }),
    ...(geoTiff && { geoTiff: mapTags(geoTiff, factor) }),
    ...(imageJ && { imageJ: imageJ.map(origin) }),
    ...(imageJBlocks && { imageJBlocks: blocks }),
  };
}
