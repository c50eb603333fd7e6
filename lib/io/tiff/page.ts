import { DeblurError, messageOf } from '../../core/errors.js';
import type { Region } from '../../core/image.js';
import { bandsOf, cellsOver, sharedBy } from '../box.js';
import { type Directory, integerOf, integersOf, isBigEndian, tags } from '../directory.js';
import { truncated, unsupported } from '../errors.js';
import { blankBytes, checkPixels, type NamedBytes, wholeOf } from '../files.js';
import { type SampleType, type Stored, samplesOf, sampleTypes, typeOfKind } from '../sample-types.js';
import { inSlices } from '../slices.js';
import { compressions, rowBytesOf, unpackBlocks } from './blocks.js';

export interface Page {
  width: number;
  height: number;
  /** Of a pixel. */
  samples: number;
  type: SampleType;
  isColour: boolean;
  directory: Directory;
}

export const photometrics = { minIsWhite: 0, grey: 1, rgb: 2, palette: 3 };
/** The kinds of sample by their SampleFormat. */
export const sampleKinds = [undefined, 'u', 'i', 'f', 'u'];

const bitsOf = (directory: Directory): number => integerOf(directory.get(tags.bitsPerSample)) ?? 1;

/** Cameras of 10, 12 or 14 bits may store them with no gaps. */
export const isPacked = (directory: Directory): boolean => bitsOf(directory) > 8 && bitsOf(directory) < 16;

/** The compressions that neither we nor sharp can undo. */
const foreignCompressions: Record<number, string> = {
  33003: 'JPEG 2000',
  33005: 'JPEG 2000',
  34712: 'JPEG 2000',
  34887: 'LERC',
  34925: 'LZMA',
  50002: 'JPEG XL',
  52546: 'JPEG XL',
};

/** What ExtraSamples calls a sample past the colours. */
export const alphaKinds = { none: 0, straight: 2 };

/** The samples of a pixel past its colours, unless those are one alpha. Old programs wrote RGBA without saying so. */
export function extraBandsOf(directory: Directory): number {
  const [samples = 1, photometric] = [tags.samplesPerPixel, tags.photometric].map((tag) =>
    integerOf(directory.get(tag)),
  );
  const kinds = integersOf(directory.get(tags.extraSamples), 256);
  const count =
    photometric === photometrics.grey ? samples - 1 : photometric === photometrics.rgb ? samples - 3 : kinds.length;
  const isAlpha =
    count === 1 && (kinds[0] ?? (samples === 4 ? alphaKinds.straight : alphaKinds.none)) !== alphaKinds.none;
  return isAlpha ? 0 : Math.max(0, count);
}

/** Whether each sample of its pixels has strips of its own. */
export const isPlanar = (directory: Directory): boolean =>
  integerOf(directory.get(tags.planarConfiguration)) === 2 && (integerOf(directory.get(tags.samplesPerPixel)) ?? 1) > 1;

/** Whether sharp would misread a page, or refuse it for a wrong reason. */
export function isBeyondSharp(directory: Directory): boolean {
  const read = (tag: number): number => integerOf(directory.get(tag)) ?? 1;
  const type = typeOfPage(directory);
  const bytesOf = (across: number, down: number): number =>
    (read(across) * read(down) * read(tags.samplesPerPixel) * bitsOf(directory)) / 8;
  return (
    (type ? !['uint8', 'uint16', 'float32'].includes(type) : bitsOf(directory) > 8) ||
    isPacked(directory) ||
    extraBandsOf(directory) > 0 ||
    bytesOf(tags.width, tags.height) > 2 ** 31 ||
    bytesOf(tags.tileWidth, tags.tileHeight) > 1e8 ||
    (type === 'float32' && read(tags.photometric) === photometrics.minIsWhite) ||
    read(tags.compression) === compressions.zstd ||
    read(tags.compression) in foreignCompressions
  );
}

function typeOfPage(directory: Directory): SampleType | undefined {
  const [format = 1, bits = 1] = [tags.sampleFormat, tags.bitsPerSample].map((tag) => integerOf(directory.get(tag)));
  return typeOfKind(sampleKinds[format], format === 1 && isPacked(directory) ? 2 : bits / 8);
}

/** ImageJ stores a lookup table as a palette or as MinIsWhite. With `hasLookup` the samples are the data all the same. */
export function pageOf(name: string, directory: Directory, hasLookup: boolean): Page {
  const read = (tag: number): number | undefined => integerOf(directory.get(tag));
  const [width, height] = [read(tags.width), read(tags.height)];
  if (!width || !height) throw truncated(name, 'a page has no size');
  const [samples = 1, photometric = photometrics.grey, compression = compressions.none] = [
    tags.samplesPerPixel,
    tags.photometric,
    tags.compression,
  ].map(read);
  const type = typeOfPage(directory);
  const depths = integersOf(directory.get(tags.bitsPerSample), 256);
  if (!type || new Set(depths).size > 1) {
    throw unsupported(
      name,
      `its samples have ${depths.join(', ') || 1} bits, or are complex; save them as 8, 16, 32 or 64`,
    );
  }
  if (samples < 1 || samples > 256) throw unsupported(name, `its pixels have ${samples} samples`);
  if (photometric === photometrics.minIsWhite && !hasLookup) {
    throw unsupported(
      name,
      'its samples are MinIsWhite, so they fall as the light rises; invert them, and save it as MinIsBlack',
    );
  }
  if (
    photometric > photometrics.palette ||
    (!hasLookup && photometric !== photometrics.grey && photometric !== photometrics.rgb)
  ) {
    throw unsupported(name, 'its pages are not plain grey or RGB; save them so');
  }
  if (!Object.values(compressions).includes(compression)) {
    throw unsupported(
      name,
      `its compression is ${foreignCompressions[compression] ?? `number ${compression}`}; save it uncompressed, or with LZW or deflate`,
    );
  }
  return {
    width,
    height,
    samples,
    type,
    isColour:
      (samples === 2 || (photometric === photometrics.rgb && samples > 2 && samples < 5)) &&
      extraBandsOf(directory) === 0,
    directory,
  };
}

/** The strips or tiles of a page. */
export function blocksOf({
  width,
  height,
  samples,
  directory,
}: Pick<Page, 'width' | 'height' | 'samples' | 'directory'>) {
  const read = (tag: number): number | undefined => integerOf(directory.get(tag));
  const isTiled = directory.has(tags.tileOffsets);
  const across = (isTiled && read(tags.tileWidth)) || width;
  const down = isTiled ? read(tags.tileHeight) || height : Math.min(read(tags.rowsPerStrip) || height, height);
  const planes = isPlanar(directory) ? samples : 1;
  const offsets = integersOf(directory.get(isTiled ? tags.tileOffsets : tags.stripOffsets));
  const lengths = integersOf(directory.get(isTiled ? tags.tileByteCounts : tags.stripByteCounts));
  return { across, down, planes, offsets, lengths, columns: Math.ceil(width / across), rows: Math.ceil(height / down) };
}

/** No codec here packs more than this into a byte. */
export const mostPacking = 40_000;

/** A region of a page, interleaved. `skip` moves on by so many bytes, for the planes that follow with no directory. */
export async function readPage(file: NamedBytes, page: Page, region: Region, skip = 0): Promise<Stored> {
  const [{ name }, bytes] = [file, wholeOf(file)];
  const { samples, type, directory } = page;
  const { across, down, planes, offsets, lengths, columns, rows } = blocksOf(page);
  const [pixel, part] = [samples * sampleTypes[type].bytes, (samples * sampleTypes[type].bytes) / planes];
  const count = columns * rows * planes;
  const isInside = offsets.every((offset, i) => offset + skip + (lengths[i] ?? Infinity) <= bytes.length);
  if (offsets.length < count || !isInside || count * across * down * part > mostPacking * bytes.length) {
    throw truncated(name, 'the samples of a page are missing');
  }
  const [compression = compressions.none, predictor = 1] = [tags.compression, tags.predictor].map((tag) =>
    integerOf(directory.get(tag)),
  );
  const layout = { bits: bitsOf(directory), samples: samples / planes, across, down };
  const coding = { compression, predictor, isBigEndian: isBigEndian(file.bytes), ...layout };
  const [isBare, rowBytes] = [compression === compressions.none, rowBytesOf(coding)];
  if (!isBare) checkPixels(name, across, down);

  // A compressed block is read whole, and a bare one only for the rows that are wanted.
  const wanted = { ...region, front: 0, slices: planes };
  const blocks = [...cellsOver(wanted, { width: across, height: down, slices: 1 })].flatMap((cell) => {
    const index = (cell.front * rows + cell.top / down) * columns + cell.left / across;
    const [start, end] = [offsets[index] + skip, offsets[index] + skip + lengths[index]];
    const { top, height } = isBare
      ? sharedBy(cell, wanted)
      : { ...cell, height: Math.min(down, page.height - cell.top) };
    const boxes = isBare ? [...bandsOf({ ...cell, top, height }, rowBytes)] : [{ ...cell, height }];
    return boxes.map((box) => {
      const from = start + (box.top - cell.top) * rowBytes;
      const to = isBare ? Math.min(end, from + box.height * rowBytes) : end;
      return { box, rows: box.height, bytes: () => bytes.subarray(from, to) };
    });
  });
  const all = blankBytes(region.width * region.height * pixel);
  try {
    let index = 0;
    for await (const block of unpackBlocks(blocks, coding)) {
      const { box } = blocks[index++];
      const { left, top, width, height } = sharedBy(box, wanted);
      const first = ((top - region.top) * region.width + left - region.left) * pixel + box.front * part;
      const target = Buffer.from(all, first, ((height - 1) * region.width + width - 1) * pixel + part);
      const [runs, run] = planes > 1 ? [width, part] : [1, width * pixel];
      await inSlices(height * runs, (from, to) => {
        for (let i = from; i < to; i++) {
          const [x, y] = [i % runs, Math.floor(i / runs)];
          const source = ((y + top - box.top) * across + x + left - box.left) * part;
          block.copy(target, (y * region.width + x) * pixel, source, source + run);
        }
      });
    }
  } catch (cause) {
    throw cause instanceof DeblurError ? cause : truncated(name, messageOf(cause), cause);
  }
  return samplesOf(all, type);
}
