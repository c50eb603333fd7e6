import { promisify } from 'node:util';
import { deflate } from 'node:zlib';
import { sum } from '../../core/helpers.js';
import type { Samples } from '../../core/samples.js';
import { boxOf } from '../box.js';
import { lengthOf, type Part } from '../content.js';
import {
  appendDirectories,
  type Directory,
  emptyTiff,
  fieldOf,
  fieldTypes,
  tags,
  textField,
  textOf,
} from '../directory.js';
import type { Warn } from '../options.js';
import { sampleTypes } from '../sample-types.js';
import { readChannels } from '../series.js';
import { type Frames, type Page, samplesAsStream, typeWithout } from '../stream.js';
import { compressions, predictors } from './blocks.js';
import { blockFields, descriptionField, orderIn } from './imagej.js';
import { countOf, placeIn } from './layout.js';
import { metadataFields, resolutionFields } from './metadata.js';
import { describeInOme, notInOme, type Paged } from './ome/write.js';
import { alphaKinds, photometrics, sampleKinds } from './page.js';

const { short, long, long8 } = fieldTypes;

/** Readers hold one strip at a time, and libtiff refuses very large ones. */
const stripBytes = 2 ** 20;

/** Colours and bands stay the samples of one page. Other channels have a page each. */
function pagedOf(frames: Frames, isOme: boolean): Paged {
  const { slices, channels, times, isColour, metadata } = frames;
  const samples = isColour || (metadata.extraBands ?? Infinity) < channels ? channels : 1;
  const type = typeWithout(frames, isOme ? notInOme : []);
  return { frames, sizes: { T: times, Z: slices, C: channels / samples }, samples, type };
}

/** Deflates rows of `length` private integers, each less the one `step` before it. */
function deflateRows(rows: Samples, length: number, step: number): Promise<Buffer> {
  for (let start = 0; start < rows.length; start += length)
    for (let i = start + length - 1; i >= start + step; i--) rows[i] -= rows[i - step];
  return promisify(deflate)(rows);
}

/** Strips that are deflated side by side. */
const stripsAtOnce = 4;

/** The bytes of an image, and the lengths of the strips of each page. Only one page of unsigned integers is compressed, if it is in memory. */
async function stripsOf(image: Paged, order: string, warn: Warn) {
  const { frames, sizes, samples, type } = image;
  const { width, height, metadata } = frames;
  const isPlanar = samples > 1 && metadata.planar === true;
  const [planes, rowLength] = isPlanar ? [samples, width] : [1, width * samples];
  const rowBytes = rowLength * sampleTypes[type].bytes;
  const rows = countOf(sizes) > 1 ? height : Math.min(height, Math.ceil(stripBytes / rowBytes));
  const inPlane = Math.ceil(height / rows);
  const spans = Array.from({ length: planes * inPlane }, (_, strip) => {
    const top = rows * (strip % inPlane);
    return { plane: Math.floor(strip / inPlane), top, height: Math.min(rows, height - top) };
  });
  const pageAt = (index: number): Page => {
    const { T, Z, C } = placeIn({ order, sizes }, Math.floor(index / planes));
    return { time: T, slice: Z, channels: [C * samples + (index % planes), samples / planes] };
  };
  const fields: Directory = new Map([
    [tags.rowsPerStrip, fieldOf(long, rows)],
    [tags.planarConfiguration, fieldOf(short, isPlanar ? 2 : 1)],
    [tags.compression, fieldOf(short, compressions.none)],
  ]);
  if (countOf(sizes) > 1 || !frames.isHeld || (type !== 'uint8' && type !== 'uint16'))
    return {
      fields,
      bytes: [samplesAsStream(frames, type, pageAt, warn)],
      lengths: spans.map((span) => span.height * rowBytes),
    };
  const deflated = async ({ plane, ...span }: (typeof spans)[number]): Promise<Buffer> => {
    const data = await readChannels(frames, 0, pageAt(plane).channels, { ...boxOf(frames), ...span });
    // A clamped array would not wrap round.
    const integers = type === 'uint8' ? new Uint8Array(data.buffer, data.byteOffset, data.length) : data;
    return deflateRows(integers, rowLength, rowLength / width);
  };
  const bytes: Buffer[] = [];
  while (bytes.length < spans.length)
    bytes.push(...(await Promise.all(spans.slice(bytes.length, bytes.length + stripsAtOnce).map(deflated))));
  fields
    .set(tags.compression, fieldOf(short, compressions.deflate))
    .set(tags.predictor, fieldOf(short, predictors.integers));
  return { fields, bytes, lengths: bytes.map(({ length }) => length) };
}

/** What a pixel's samples are. */
function sampleFields({ frames: { width, height, metadata }, sizes, samples, type }: Paged): Directory {
  const { extraBands = 0, lookupTable, white } = metadata;
  const { kind, bytes } = sampleTypes[type];
  const each = (value: number, count = samples) => fieldOf(short, Array<number>(count).fill(value));
  const colours = samples - extraBands === 3 || (extraBands === 0 && samples === 4) ? 3 : 1;
  const table = samples * sizes.C === 1 ? lookupTable : undefined;
  const shown = table === 'inverted' ? 'minIsWhite' : table && type === 'uint8' ? 'palette' : 'grey';
  const fields: Directory = new Map([
    [tags.width, fieldOf(long, width)],
    [tags.height, fieldOf(long, height)],
    [tags.bitsPerSample, each(8 * bytes)],
    [tags.photometric, fieldOf(short, photometrics[colours === 3 ? 'rgb' : shown])],
    [tags.samplesPerPixel, fieldOf(short, samples)],
    [tags.sampleFormat, each(sampleKinds.indexOf(kind))],
  ]);
  if (samples > colours)
    fields.set(tags.extraSamples, each(extraBands > 0 ? alphaKinds.none : alphaKinds.straight, samples - colours));
  if (Array.isArray(table)) fields.set(tags.colourMap, fieldOf(short, table));
  if (white && type === 'uint16') fields.set(tags.maxSample, each(Math.min(0xffff, Math.round(white))));
  return fields;
}

/** The fields that an image's first page has beside those of the others. `xml` is given for that of an OME-TIFF. */
function firstFields({ frames: { metadata }, sizes }: Paged, xml: string | undefined): Directory {
  const { voxelSize, imageJ, imageJBlocks, lookupTable } = metadata;
  const fields = metadataFields(metadata);
  const isDescribed = xml ?? (countOf(sizes) > 1 || voxelSize || imageJ || imageJBlocks || lookupTable);
  if (!isDescribed) return fields;
  // A description of the user's own gives way, and goes where ImageJ shows it.
  const own = textOf(fields.get(tags.description));
  const blocks = { ...(own && { info: [Buffer.from(own, 'utf16le')] }), ...imageJBlocks };
  fields.set(tags.description, xml === undefined ? descriptionField(sizes, metadata) : textField(xml));
  return new Map([...fields, ...blockFields(sizes, blocks)]);
}

/**
 * A TIFF of any type of sample. A stack's pages lie bare and one after another, as ImageJ needs. Axes are described as OME
 * does if they came so, if there are several images or if `name` ends in .ome.tif, and otherwise as ImageJ does. One whose
 * offsets might pass 32 bits is a BigTIFF.
 */
export async function encodeTiff(
  parts: Frames[],
  name: string,
  warn: Warn,
  mostClassicBytes = 0.98 * 2 ** 32,
): Promise<Part[]> {
  const [{ metadata }] = parts;
  const isOme = parts.length > 1 || (metadata.ome ?? metadata.zarr) !== undefined || /\.ome\.tiff?$/i.test(name);
  if (isOme && metadata.imageJ) warn("OME-TIFF cannot hold ImageJ's settings, so they were left out");
  const images = parts.map((frames) => pagedOf(frames, isOme));
  const ome = isOme ? describeInOme(name, images) : undefined;
  const strips: Awaited<ReturnType<typeof stripsOf>>[] = [];
  for (const image of images)
    strips.push(await stripsOf(image, ome?.orders[strips.length] ?? orderIn(metadata.imageJ), warn));
  const samples = strips.flatMap(({ bytes }): Part[] => bytes);
  const isBigTiff = lengthOf(samples) + 1024 * sum(images.map(({ sizes }) => countOf(sizes))) > mostClassicBytes;

  const header = emptyTiff(isBigTiff);
  const directories: Directory[] = [];
  let end = header.length;
  for (const [index, image] of images.entries()) {
    const [{ frames, sizes }, { fields, lengths }] = [image, strips[index]];
    const shared: Directory = new Map([
      ...fields,
      ...sampleFields(image),
      ...resolutionFields(frames.metadata, !isOme, warn),
      [tags.stripByteCounts, fieldOf(isBigTiff ? long8 : long, lengths)],
    ]);
    const extra = index > 0 ? metadataFields(frames.metadata) : firstFields(image, ome?.xml);
    for (let plane = 0; plane < countOf(sizes); plane++) {
      const offsets = lengths.map((length) => {
        end += length;
        return end - length;
      });
      directories.push(
        new Map([
          ...shared,
          [tags.stripOffsets, fieldOf(isBigTiff ? long8 : long, offsets)],
          ...(plane === 0 ? extra : []),
        ]),
      );
    }
  }
  return appendDirectories(header, samples, directories);
}
