import { copyOf } from '../core/image.js';
import { checkOptions, integer } from '../core/options.js';
import { checkVolume, type Volume } from '../core/volume.js';
import type { Content } from './content.js';
import { unsupported } from './errors.js';
import { checkPath, type NamedBytes, type Source, writeAtomically } from './files.js';
import { formatFor, formatRule, type ImageFormat } from './formats.js';
import { encodeFrames } from './frames.js';
import { takeMetadata } from './metadata.js';
import { isSeries, openSeries, openSource, unzipped } from './open.js';
import { type FileOptions, fileRules, runCodec, warnerFor } from './options.js';
import { openImage, pageRule } from './read.js';
import { checkIndex, fromArrays, type Series, volumeOf } from './series.js';
import { heldFrames } from './stream.js';
import { zarrVersionRule } from './zarr/ngff.js';

export interface ReadVolumeOptions extends FileOptions {
  /** Which channel to read, from 0. Left out, all are, interleaved. */
  channel?: number;
  /** Which time point to read, from 0. Left out, a file with several is refused. */
  time?: number;
  /** Which picture of a FITS file with extensions, or which one page of a TIFF, to read, from 0. */
  page?: number;
  /** Which stack to read, from 0, of a file with several, such as the stage positions of an OME-TIFF or the fields of a plate. Default: the first, with a warning. */
  position?: number;
}

export interface WriteVolumeOptions extends FileOptions {
  /** `'tiff'`, `'zarr'`, `'fits'` or `'npy'`. Default: the one that the path's extension names. */
  format?: ImageFormat;
  /** Of an OME-Zarr. Default: the one that it was read in, or else `'0.5'`. */
  zarrVersion?: '0.4' | '0.5';
}

/** Any file as a series. A picture has one slice. */
async function seriesOf(given: NamedBytes, options: ReadVolumeOptions): Promise<Series> {
  const file = await unzipped(given, options.signal);
  if (isSeries(file)) return openSeries(file, options.page, options);
  checkIndex(file.name, 'position', options.position ?? 0, 1);
  const { data, metadata = {}, ...shape } = (await openImage(file, options)).image;
  return {
    ...shape,
    name: file.name,
    format: 'tiff',
    slices: 1,
    times: 1,
    isColour: true,
    channelsPerPlane: shape.channels,
    sampleBytes: data.BYTES_PER_ELEMENT,
    metadata,
    read: fromArrays([data], { ...shape, slices: 1 }),
  };
}

/**
 * Reads a stack from a TIFF, with ImageJ's, OME's or MetaMorph's axes, an OME-Zarr, a FITS cube or a `.npy`. Its samples are as `readImage` gives
 * them, and `metadata.voxelSize` is in micrometres. The pages of a TIFF that names no axes are slices.
 */
export async function readVolume(
  source: Source,
  options?: ReadVolumeOptions,
): Promise<Volume<Uint8Array | Uint16Array | Float32Array | Float64Array> & { channels: number }> {
  const checked = checkOptions(options, {
    ...fileRules,
    channel: integer({ min: 0 }),
    time: integer({ min: 0 }),
    page: pageRule,
    position: integer({ min: 0 }),
  });
  return runCodec(checked, async () => {
    const series = await seriesOf(await openSource(source, checked.signal), checked);
    if (checked.time === undefined && series.times > 1) {
      throw unsupported(
        series.name,
        `the file has ${series.times} time points, and one is read at a time; choose it with time, from 0`,
      );
    }
    return volumeOf(series, checked.time ?? 0, checked.channel, checked.signal);
  });
}

/** With options that have been checked. */
export function encodeVolume(
  volume: Volume,
  format: ImageFormat,
  name: string,
  options: WriteVolumeOptions,
): Promise<Content> {
  const checked = checkVolume(volume);
  const frames = {
    ...checked,
    data: [copyOf(checked.data)],
    times: 1,
    isColour: false,
    metadata: takeMetadata(checked),
  };
  return encodeFrames([heldFrames(frames)], { ...options, format }, name, warnerFor(options, name));
}

/**
 * Writes a stack as a TIFF, an OME-Zarr, a FITS cube or a `.npy`, in its own type of sample. A TIFF has ImageJ's axes and voxel size, or
 * OME's if it came with them or its name ends in `.ome.tif`. The file appears whole or not at all.
 */
export async function writeVolume(path: string | URL, volume: Volume, options?: WriteVolumeOptions): Promise<void> {
  const name = checkPath(path);
  const checked = checkOptions(options, { ...fileRules, format: formatRule, zarrVersion: zarrVersionRule });
  const format = formatFor(name, checked.format);
  await runCodec(checked, async () =>
    writeAtomically(name, await encodeVolume(volume, format, name, checked), checked.signal),
  );
}
