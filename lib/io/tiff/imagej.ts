// What ImageJ writes: a description in lines of key=value, a lookup table, and blocks of labels, colours and selections.
import { escaped } from '../../core/cards.js';
import type { Metadata } from '../../core/image.js';
import {
  type Directory,
  descriptionsOf,
  fieldOf,
  fieldTypes,
  integerOf,
  integersOf,
  ratioOf,
  swapBytes,
  tags,
  textField,
} from '../directory.js';
import { countOf, isOrder, type Layout, micrometres, plainLayout, type Sizes, voxelMetadata } from './layout.js';
import { photometrics } from './page.js';

type Blocks = NonNullable<Metadata['imageJBlocks']>;

export const imageJDescription = (directory: Directory): string | undefined =>
  descriptionsOf(directory).find((text) => text.startsWith('ImageJ='));

/** Whether a line stays true when the pages are written anew. */
const isKept = (line: string): boolean => /^(?!(ImageJ|images|channels|slices|frames|hyperstack)=)\w+=/.test(line);

export const valueIn = (lines: string[], key: string): string | undefined =>
  lines.find((line) => line.startsWith(`${key}=`))?.slice(key.length + 1);

/** Micro-Manager may state another order of the pages than ImageJ's own. It stays when they are written. */
export const orderIn = (lines: string[] = []): string =>
  [valueIn(lines, 'order')?.toUpperCase() ?? ''].find(isOrder) ?? 'CZT';

/** Along x, y and z. ImageJ names the last two only where they differ from the first. */
const unitsIn = (lines: string[]) =>
  ['', 'y', 'z'].map((axis) => valueIn(lines, `${axis}unit`) ?? valueIn(lines, 'unit'));

/** The bytes in a number of the blocks that follow the file's byte order. The others are the same in any file. */
const numberSizes = new Map([
  ['info', 2],
  ['labl', 2],
  ['prop', 2],
  ['rang', 8],
]);

const reversed = (type: string): string => [...type].reverse().join('');

/** One field gives the lengths of the items in the other. The first item lists the types, and how many there are of each. */
function blocksOf(directory: Directory): Blocks {
  const field = directory.get(tags.imageJBlocks);
  const [listLength = 0, ...lengths] = integersOf(directory.get(tags.imageJLengths), 2 ** 20);
  if (!field || field instanceof Map || listLength > field.bytes.length) return {};
  const { bytes } = field;
  const isBig = bytes.toString('latin1', 0, 4) === 'IJIJ';
  const blocks: Blocks = {};
  let end = listLength;
  for (let at = 4, item = 0; at + 8 <= listLength && item < lengths.length; at += 8) {
    const letters = bytes.toString('latin1', at, at + 4);
    const [type, count] = isBig
      ? [letters, bytes.readUInt32BE(at + 4)]
      : [reversed(letters), bytes.readUInt32LE(at + 4)];
    const size = (isBig && numberSizes.get(type)) || 1;
    blocks[type] = lengths.slice(item, item + count).map((length) => {
      end += length;
      const copy = Buffer.from(bytes.subarray(end - length, end));
      return copy.length % size === 0 ? swapBytes(copy, size) : copy;
    });
    item += count;
  }
  return end > bytes.length ? {} : blocks;
}

/** The mean step between a lookup table's colours is 1 to 3 of 255 levels. That of a picture's own palette is tens. */
const steepestTable = 8 / 255;

/** How the samples of one channel are shown. Those that only index the colours of a photograph have no such table. */
export function lookupTableOf(directory: Directory): Metadata['lookupTable'] {
  if (!imageJDescription(directory)) return undefined;
  if (integerOf(directory.get(tags.photometric)) === photometrics.minIsWhite) return 'inverted';
  const levels = integersOf(directory.get(tags.colourMap), 769);
  const steps = levels.reduce((sum, level, i) => sum + (i % 256 && Math.abs(level - levels[i - 1])), 0);
  return levels.length === 768 && steps / 768 < steepestTable * 0xffff ? levels : undefined;
}

/** `pages` is how many there are, for a description that does not count them. */
export function imageJLayout(directory: Directory, pages: number): Layout | undefined {
  const lines = imageJDescription(directory)
    ?.split(/\r?\n/, 1000)
    .map((line) => line.trim());
  if (!lines) return undefined;
  const [stated, channels = 1, Z = 1, T = 1] = ['images', 'channels', 'slices', 'frames'].map((key) =>
    /^[1-9]\d*$/.test(valueIn(lines, key) ?? '') ? Number(valueIn(lines, key)) : undefined,
  );
  // Bio-Formats counts the samples of a pixel as channels.
  const C = channels === integerOf(directory.get(tags.samplesPerPixel)) && stated !== T * Z * channels ? 1 : channels;
  const images = T * Z * C === 1 ? Math.max(stated ?? 1, pages) : (stated ?? 1);
  const axes = T * Z * C < images ? plainLayout(images) : { sizes: { T, Z, C }, order: orderIn(lines) };

  const units = unitsIn(lines);
  const [x, y] = [tags.xResolution, tags.yResolution].map((tag, axis) =>
    micrometres(1 / (ratioOf(directory.get(tag)) || 1), units[axis]),
  );
  // ImageJ leaves out a spacing of 1.
  const z = micrometres(Math.abs(Number(valueIn(lines, 'spacing') ?? axes.sizes.Z > 1)), units[2]);
  const [imageJ, blocks, lookupTable] = [lines.filter(isKept), blocksOf(directory), lookupTableOf(directory)];
  const metadata = {
    ...voxelMetadata(x, y, z),
    ...(imageJ.length > 0 && { imageJ }),
    ...(Object.keys(blocks).length > 0 && { imageJBlocks: blocks }),
    ...(lookupTable && { lookupTable }),
  };
  return { ...axes, metadata };
}

/** The fields for those blocks that still fit the axes. */
export function blockFields(sizes: Sizes, given: Blocks = {}): Directory {
  const fits: Record<string, boolean> = {
    labl: given.labl?.length === countOf(sizes),
    luts: given.luts?.length === sizes.C,
    rang: given.rang?.[0]?.length === 16 * sizes.C,
  };
  const blocks = Object.entries(given).filter(
    ([type, items]) => type.length === 4 && items.length > 0 && fits[type] !== false,
  );
  if (blocks.length === 0) return new Map();
  const list = blocks.flatMap(([type, { length }]) => [
    Buffer.from(reversed(type), 'latin1'),
    fieldOf(fieldTypes.long, length).bytes,
  ]);
  const items = [Buffer.concat([Buffer.from('JIJI'), ...list]), ...blocks.flatMap(([, some]) => some)];
  return new Map([
    [
      tags.imageJLengths,
      fieldOf(
        fieldTypes.long,
        items.map(({ length }) => length),
      ),
    ],
    [tags.imageJBlocks, { type: fieldTypes.byte, bytes: Buffer.concat(items) }],
  ]);
}

/** The micrometres in the units along x, y and z in which a voxel is written: the file's own, if they are lengths. */
export function unitLengths({ imageJ = [] }: Metadata): number[] | undefined {
  const lengths = unitsIn(imageJ).flatMap((unit) => micrometres(1, unit) ?? []);
  return lengths.length === 3 ? lengths : undefined;
}

export function descriptionField({ T, Z, C }: Sizes, metadata: Metadata) {
  const { voxelSize, imageJ = [] } = metadata;
  const units = unitLengths(metadata);
  const stale = [
    T === 1 && 'finterval|tunit|fps',
    C === 1 && 'mode',
    (Z === 1 || voxelSize) && 'spacing',
    voxelSize && !units && '[yz]?unit',
  ].filter(Boolean);
  const kept = imageJ.filter((line) => isKept(line) && !new RegExp(`^(${stale.join('|')})=`).test(line));
  const lines = [
    'ImageJ=1.53',
    `images=${T * Z * C}`,
    C > 1 && `channels=${C}`,
    Z > 1 && `slices=${Z}`,
    T > 1 && `frames=${T}`,
    T * C > 1 && 'hyperstack=true',
    C > 1 && !valueIn(kept, 'mode') && 'mode=composite',
    voxelSize && !units && 'unit=micron',
    // 0 stands for one that is not known.
    Z > 1 && voxelSize && `spacing=${Number(((voxelSize.z ?? 0) / (units?.[2] ?? 1)).toPrecision(8))}`,
    ...kept.map(escaped),
  ];
  return textField(`${lines.filter(Boolean).join('\n')}\n`);
}
