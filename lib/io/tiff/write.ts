import { allocateLike } from '../../core/allocate.js';
import type { Metadata } from '../../core/image.js';
import type { Samples } from '../../core/samples.js';
import { densityIn, densityMetadata, inches } from '../density.js';
import {
  appendDirectories,
  type Directory,
  emptyTiff,
  fieldOf,
  fieldTypes,
  readDirectory,
  tags,
  textField,
} from '../directory.js';
import { descriptiveFields } from '../exif.js';
import { iptcRecords } from '../iptc.js';
import type { Warn } from '../options.js';
import { bytesOf, sampleTypes, typeToStore } from '../sample-types.js';
import { copyStrided, type Frames, joinFrames } from '../series.js';
import { compressions } from './blocks.js';
import { imageJDescription } from './imagej.js';
import { layoutIn } from './layout.js';
import { notInOme, omeDescription } from './ome.js';
import { photometrics, sampleKinds } from './page.js';

const { short, long, long8, rational } = fieldTypes;

/** Readers hold one strip at a time, and libtiff refuses very large ones. */
const stripBytes = 2 ** 20;

/** To seven digits, so that 7.7 pixels to the micron come back as that after they were held as the size of one. */
function fractionOf(exact: number) {
  const value = Number(exact.toPrecision(7));
  const denominator = Math.max(1, Math.min(1e9, 10 ** Math.floor(Math.log10(4e9 / value))));
  return fieldOf(rational, Math.min(Math.round(value * denominator), 2 ** 32 - 1), denominator);
}

/** ImageJ reads the resolution in the unit that its description names, and everything else in the TIFF's own. */
function resolutionFields(metadata: Metadata, isForImageJ: boolean, warn: Warn): Directory {
  const { voxelSize } = metadata;
  const per = (length: number) => ({ x: length / (voxelSize?.x ?? 1), y: length / (voxelSize?.y ?? 1) });
  const stated = !voxelSize
    ? metadata
    : isForImageJ
      ? { unitlessDensity: per(1) }
      : densityMetadata(per(1e4).x, per(1e4).y, inches.centimetre);
  const density = densityIn(stated, [inches.inch, inches.centimetre], [1e-9, 2 ** 32 - 1], warn);
  if (!density) return new Map();
  return new Map([
    [tags.xResolution, fractionOf(density.x)],
    [tags.yResolution, fractionOf(density.y)],
    [tags.resolutionUnit, fieldOf(short, density.unit + 1)],
  ]);
}

function metadataFields({ icc, exif, xmp, iptc }: Metadata, description: string | undefined): Directory {
  const fields: Directory = exif ? descriptiveFields(Buffer.from(exif), tags.orientation) : new Map();
  const records = iptc && iptcRecords(iptc);
  if (icc) fields.set(tags.icc, { type: fieldTypes.bytes, bytes: Buffer.from(icc) });
  if (xmp) fields.set(tags.xmp, { type: fieldTypes.byte, bytes: Buffer.from(xmp) });
  if (records?.length)
    fields.set(tags.iptc, { type: long, bytes: Buffer.concat([records], 4 * Math.ceil(records.length / 4)) });
  if (description) fields.set(tags.description, textField(description));
  return fields;
}

/** Adds metadata to a TIFF that sharp wrote. */
export function tiffWithMetadata(tiff: Buffer, metadata: Metadata, warn: Warn): Buffer[] {
  const description = metadata.voxelSize && imageJDescription({ T: 1, Z: 1, C: 1 }, metadata);
  return appendDirectories(
    [tiff],
    [
      new Map([
        ...(readDirectory(tiff) ?? []),
        ...metadataFields(metadata, description),
        ...resolutionFields(metadata, true, warn),
      ]),
    ],
  );
}

export const asksForOme = ({ ome }: Metadata, name: string): boolean =>
  ome !== undefined || /\.ome\.tiff?$/i.test(name);

/** The samples with each channel of each slice as a page of its own. */
async function inPages({ data, width, height, slices, channels }: Frames): Promise<Samples> {
  const area = width * height;
  const all = allocateLike(data[0], data.length * data[0].length);
  for (let page = 0; page < data.length * slices * channels; page++) {
    const [channel, slice] = [page % channels, Math.floor(page / channels) % slices];
    await copyStrided(
      data[Math.floor(page / channels / slices)],
      [slice * area * channels + channel, channels],
      all,
      [page * area, 1],
      area,
    );
  }
  return all;
}

/**
 * An uncompressed TIFF of any type of sample. Its pages lie one after another, as ImageJ needs. Their axes are described
 * as OME does if they came so or `name` ends in .ome.tif, and otherwise as ImageJ does. One whose offsets might pass 32 bits is a BigTIFF.
 */
export async function encodeTiff(
  frames: Frames,
  name: string,
  warn: Warn,
  mostClassicBytes = 0.98 * 2 ** 32,
): Promise<Buffer[]> {
  const { width, height, slices, channels, times, isColour, metadata } = frames;
  const samples = isColour ? channels : 1;
  const sizes = { T: times, Z: slices, C: channels / samples };
  const count = sizes.T * sizes.Z * sizes.C;
  const isOme = asksForOme(metadata, name);
  const data = await (sizes.C > 1 ? inPages(frames) : joinFrames(frames, false));
  const type = typeToStore(data, metadata, isOme ? notInOme : []);
  const { kind, bytes: size } = sampleTypes[type];
  const isBigTiff = data.length * size + 1024 * count > mostClassicBytes;

  const header = emptyTiff(isBigTiff);
  const rowBytes = width * samples * size;
  const rowsPerStrip = count > 1 ? height : Math.min(height, Math.ceil(stripBytes / rowBytes));
  const firstRows = Array.from({ length: Math.ceil(height / rowsPerStrip) }, (_, strip) => strip * rowsPerStrip);
  const eachSample = (value: number) => fieldOf(short, ...Array<number>(samples).fill(value));
  const straightAlpha = 2;
  const shared: Directory = new Map([
    [tags.width, fieldOf(long, width)],
    [tags.height, fieldOf(long, height)],
    [tags.bitsPerSample, eachSample(8 * size)],
    [tags.compression, fieldOf(short, compressions.none)],
    [tags.photometric, fieldOf(short, samples < 3 ? photometrics.grey : photometrics.rgb)],
    [tags.samplesPerPixel, fieldOf(short, samples)],
    [tags.rowsPerStrip, fieldOf(long, rowsPerStrip)],
    [tags.stripByteCounts, fieldOf(long, ...firstRows.map((row) => Math.min(rowsPerStrip, height - row) * rowBytes))],
    [tags.sampleFormat, eachSample(sampleKinds.indexOf(kind))],
    ...resolutionFields(metadata, !isOme, warn),
  ]);
  if (samples % 2 === 0) shared.set(tags.extraSamples, fieldOf(short, straightAlpha));
  const isDescribed = count > 1 || metadata.voxelSize !== undefined;
  const { description, order } = isOme
    ? omeDescription(frames, sizes, samples, type)
    : { description: isDescribed ? imageJDescription(sizes, metadata) : undefined, order: 'CZT' };
  const { pageAt } = layoutIn(order, sizes);
  const directories: Directory[] = [];
  for (let plane = 0; plane < count; plane++) {
    const [time, slice] = [Math.floor(plane / sizes.C / sizes.Z), Math.floor(plane / sizes.C) % sizes.Z];
    const offsets = firstRows.map((row) => header.length + (plane * height + row) * rowBytes);
    directories[pageAt(time, slice, plane % sizes.C) ?? plane] = new Map([
      ...shared,
      [tags.stripOffsets, fieldOf(isBigTiff ? long8 : long, ...offsets)],
      ...(plane === 0 ? metadataFields(metadata, description) : []),
    ]);
  }
  return appendDirectories([header, ...(await bytesOf(data, type, warn))], directories);
}
