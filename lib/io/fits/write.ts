import { cardLength, cardOf, historyOf, keyOf, sidesOf, valuesOf } from '../../core/cards.js';
import { lengthOf, type Part } from '../content.js';
import { piecesOf } from '../files.js';
import type { Warn } from '../options.js';
import { sampleTypes, swapInSlices } from '../sample-types.js';
import { type Frames, type Page, samplesAsStream, typeWithout } from '../stream.js';
import { encodings, flipHighestBits, inBlocks } from './types.js';

/** The cards that say how the samples were stored, or sum them up. */
const stale =
  /^(SIMPLE|XTENSION|BITPIX|NAXIS\d*|PCOUNT|GCOUNT|BZERO|BSCALE|BLANK|DATAMIN|DATAMAX|CHECKSUM|DATASUM|END)$/;

const product = (sides: number[]): number => sides.reduce((a, b) => a * b, 1);

/** The header's other axes stay if they still fit, since its coordinates count them, those of length 1 too. */
function sidesFor({ width, height, slices, channels, times }: Frames, cards: string[], warn: Warn): number[] {
  const own = [slices, channels, times].filter((side) => side > 1);
  const [across = width, down = height, ...others] = sidesOf(valuesOf(cards));
  if (across !== width || down !== height)
    warn(`the header was written for ${across} × ${down} pixels, so its coordinates no longer fit`);
  return [width, height, ...(product(others) === product(own) ? others : own)];
}

const padded = (parts: Part[], fill = 0): Part[] => [
  ...parts,
  Buffer.alloc(inBlocks(lengthOf(parts)) - lengthOf(parts), fill),
];

/** A picture with its header and its history, between the units that lay around it. */
function encodeUnit(frames: Frames, index: number, count: number, warn: Warn): Part[] {
  const { slices, channels, around } = frames;
  const { fits, history = [], bottomUp } = frames.metadata;
  const { cards = [] } = fits ?? {};
  const [before, after] = (['before', 'after'] as const).map(
    (side) => around?.[side] ?? piecesOf(fits?.[side] ?? new Uint8Array()),
  );
  const type = typeWithout(frames, ['float16']);
  const [, bitpix, zero] = encodings.find(([name]) => name === type) as (typeof encodings)[number];
  const sides = sidesFor(frames, cards, warn);
  const isExtension = index > 0 || before.length > 0;
  const header = [
    isExtension ? cardOf('XTENSION', "'IMAGE   '") : cardOf('SIMPLE', 'T'),
    cardOf('BITPIX', bitpix),
    cardOf('NAXIS', sides.length),
    ...sides.map((side, axis) => cardOf(`NAXIS${axis + 1}`, side)),
    ...(isExtension ? [cardOf('PCOUNT', 0), cardOf('GCOUNT', 1)] : count > 1 && !fits ? [cardOf('EXTEND', 'T')] : []),
    ...cards.filter((card) => !stale.test(keyOf(card))),
    ...(fits || bottomUp ? [] : [cardOf('ROWORDER', "'TOP-DOWN'")]),
    ...(zero === 0n ? [] : [cardOf('BSCALE', 1), cardOf('BZERO', zero)]),
    ...[...history, `Written by deblur ${require('../../../package.json').version}`].flatMap(historyOf),
    'END',
  ];
  // A card that still says the same keeps its comment.
  const replaced = new Map(cards.filter((old) => stale.test(keyOf(old))).map((old) => [keyOf(old), old]));
  const asBefore = (card: string, old = replaced.get(keyOf(card))): string =>
    old?.startsWith(`${card.trimEnd()} `) ? old : card;
  const text = header
    .map((card) =>
      asBefore(card)
        .replace(/[^ -~]/g, '?')
        .padEnd(cardLength),
    )
    .join('');
  const { bytes: size } = sampleTypes[type];
  const pageAt = (page: number): Page => ({
    time: Math.floor(page / slices / channels),
    slice: page % slices,
    channels: [Math.floor(page / slices) % channels, 1],
  });
  const samples = samplesAsStream(frames, type, pageAt, warn, async (band) => {
    await swapInSlices(band, size);
    if (zero !== 0n) await flipHighestBits(band, size);
  });
  return [...before, ...padded([Buffer.from(text, 'latin1')], 0x20), ...padded([samples]), ...padded(after)];
}

export const encodeFits = (parts: Frames[], warn: Warn): Part[] =>
  parts.flatMap((frames, index) => encodeUnit(frames, index, parts.length, warn));
