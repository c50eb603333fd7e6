// Which files are restored in pieces, and as what: stacks, series, plates, and pictures that are too large to hold.
import { DeblurError } from '../../core/errors.js';
import { sum } from '../../core/helpers.js';
import type { Image } from '../../core/image.js';
import { checkLimit, defaultPixels, limits } from '../../core/limits.js';
import { voxelsIn } from '../../io/box.js';
import { isRaw } from '../../io/camera/raw.js';
import { isTiff } from '../../io/directory.js';
import { unsupported } from '../../io/errors.js';
import { type NamedBytes, statOf, wholeOf } from '../../io/files.js';
import { formats } from '../../io/formats.js';
import { asPicture, openAllSeries } from '../../io/open.js';
import { rearranged, type Series } from '../../io/series.js';
import { filesUnder } from '../../io/zarr/store.js';
import type { RestoreSettings } from '../../restore/options.js';
import type { Aids } from '../aids.js';
import type { Input } from '../contents.js';
import type { KnownBlur } from '../known.js';
import { ofLens } from '../lens.js';
import type { Settings } from '../options.js';
import type { Run } from '../run.js';
import { fitsWhole } from './room.js';

export interface Work {
  file: NamedBytes;
  /** Each separate picture or stack of the file, such as a chip or a stage position, with its time points. */
  pictures: Series[];
  known: KnownBlur;
  mask?: Image;
  settings: Settings;
  /** `settings.restoring`, which with a known blur are the options of `deconvolve`. */
  restoring: RestoreSettings;
}

/** One time point of one picture. */
export interface Frame {
  picture: number;
  time: number;
}

/** Whether its time points are pictures, whose colours are restored together. Otherwise they are stacks, of one slice perhaps. */
export const isFlat = ({ slices, channels, isColour }: Series): boolean => slices === 1 && (channels === 1 || isColour);

export const samplesIn = (series: Series): number => voxelsIn(series) * series.channels * series.times;

/** More channels than these are rare, in a picture and in a stack, and more often an axis that has the wrong name. */
const mostChannels = { picture: 4, stack: 7 };

function namesChannels({ metadata: { imageJBlocks, ome = '', zarr } }: Series): boolean {
  const inOme = /<(\w+:)?Channel\s[^<>]{0,999}\b(Name|Fluor|EmissionWavelength)=/.test(ome);
  return Boolean(inOme || imageJBlocks?.luts || zarr?.attributes?.omero);
}

/** Unless it is told the axes, tifffile calls the last of them channels, and the one before that slices. */
function withTrueSlices(series: Series, known: KnownBlur, settings: Settings, { onWarning }: Run['files']): Series {
  const { name, slices, channels, times, channelsPerPlane, format } = series;
  const { channelsAreSlices: stated, psf = [] } = settings;
  if (stated === false || channels === 1 || channelsPerPlane > 1) return series;
  if (!stated) {
    const mayBeSlices = format !== 'fits' && known.isDeep && psf.length < 2 && !namesChannels(series);
    if (!mayBeSlices || channels <= mostChannels[slices > 1 ? 'stack' : 'picture']) return series;
    const doubt = `its ${channels} channels have no names or colours`;
    if (slices > 1)
      throw unsupported(name, `${doubt}, and may be slices that its writer labelled so`, { remedy: 'axes' });
    onWarning(`${name}: ${doubt}, and the blur is a stack's, so they were taken as slices`);
  }
  const axes = { slices: channels, channels: 1, times: times * slices };
  return rearranged(series, axes, (time, slice) => [Math.floor(time / slices), time % slices, slice]);
}

/** The planes of a series as the blur needs them. Those of a FITS cube are pictures, unless the blur is deep. */
function arranged(series: Series, { isDeep }: KnownBlur): Series {
  const { slices, channels, times } = series;
  const picture = isDeep && slices > 1 ? undefined : asPicture(series);
  if (picture || isDeep || series.format !== 'fits') return picture ? { ...picture, isColour: true } : series;
  return rearranged(series, { slices: 1, channels: 1, times: slices * channels * times }, (index) => [
    Math.floor(index / slices / channels),
    index % slices,
    Math.floor(index / slices) % channels,
  ]);
}

/** Measured samples hold noise, and never pack as well as this. A file that only declares them does. */
const samplesInByte = 256;

async function holdsBytes(file: NamedBytes, [{ otherFiles = [] }]: Series[], wanted: number): Promise<boolean> {
  let bytes = wholeOf(file).length;
  for await (const path of file.isZarr ? filesUnder(file.path as string) : otherFiles) {
    if (bytes >= wanted) break;
    bytes += Number((await statOf(path))?.size ?? 0);
  }
  return bytes >= wanted;
}

/**
 * The limit on pixels keeps a small file from asking for much work. So a file that is as large as it says may pass it, unless it
 * has been lowered. A Zarr may leave out any of its chunks, so all its time points count.
 */
async function checkSize(file: NamedBytes, pictures: Series[]): Promise<void> {
  const { pixels: limit } = limits();
  const largest = pictures.reduce((most, one) => Math.max(most, voxelsIn(one) * Math.ceil(one.channels / 4)), 0);
  const subject = `${file.name}: the number of pixels`;
  if (limit < defaultPixels) checkLimit('pixels', largest, subject);
  const declared = file.isZarr ? sum(pictures.map(samplesIn)) : largest;
  if (declared > Math.max(limit, defaultPixels) && !(await holdsBytes(file, pictures, declared / samplesInByte)))
    checkLimit('pixels', declared, `${subject}, for which the file is very small,`);
}

/** A plain TIFF, if its picture is too large for sharp to read whole, and of a kind that we read. */
async function largeTiff(file: NamedBytes, { page }: Settings, files: Run['files']): Promise<Series[] | undefined> {
  if (!isTiff(file.bytes) || isRaw(file)) return undefined;
  const all = await openAllSeries(file, page, { onWarning() {} }).catch((error) =>
    error instanceof DeblurError ? undefined : Promise.reject(error),
  );
  return all && !fitsWhole(all[0]) ? openAllSeries(file, page, files) : undefined;
}

/** Nothing, for pictures whose blur is to be found, and for one picture that can be held. */
export async function workFor(
  { file, series: found }: Input,
  settings: Settings,
  aids: Aids,
  files: Run['files'],
): Promise<Work | undefined> {
  const { format = 'tiff', voxel } = settings;
  const takesPieces = formats[format].bits === 64;
  const known = aids.known ?? ofLens(settings);
  const all = (found ?? (aids.known && takesPieces ? await largeTiff(file, settings, files) : undefined))?.map(
    (series) => withTrueSlices(series, known, settings, files),
  );
  const mayTellLens = (series: Series): boolean =>
    series.format !== 'fits' && !asPicture(series) && (series.slices > 1 || series.metadata.ome !== undefined);
  if (!all || !(aids.known || all.some(mayTellLens))) return undefined;
  const pictures = all.map((series) => {
    const { metadata } = series;
    return {
      ...arranged(series, known),
      metadata: { ...metadata, ...(voxel && { voxelSize: { ...metadata.voxelSize, ...voxel } }) },
    };
  });
  const [first] = pictures;
  const isOnePicture = pictures.length === 1 && first.times === 1 && isFlat(first);
  if (isOnePicture && (!takesPieces || (fitsWhole(first) && !file.isZarr))) return undefined;
  await checkSize(file, pictures);
  const restoring = settings.restoring as RestoreSettings;
  return { file, pictures, known, mask: aids.mask ?? restoring.mask, settings, restoring };
}
