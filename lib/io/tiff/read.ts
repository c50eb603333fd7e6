import { sum } from '../../core/helpers.js';
import { type Directory, integerOf, tags } from '../directory.js';
import { truncated, unsupported } from '../errors.js';
import { checkPixels, type NamedBytes, wholeOf } from '../files.js';
import { missingPixels } from '../jpeg/scans.js';
import { type FileOptions, type ReadOptions, warnerFor } from '../options.js';
import { sampleTypes, typeMetadata } from '../sample-types.js';
import { checkIndex, planeByPlane, readChannels, type Series } from '../series.js';
import { compressions } from './blocks.js';
import { imageJDescription, lookupTableOf } from './imagej.js';
import { countOf, indexIn, plainLayout } from './layout.js';
import { describedPage, fileMetadata, pageMetadata } from './metadata.js';
import { omeDescription } from './ome/xml.js';
import { alphaKinds, blocksOf, extraBandsOf, isBeyondSharp, isPlanar, mostPacking, pageOf, readPage } from './page.js';
import { directoriesOf, isMask, isPreview, type Place, picturesOf, planeBytes, type Stack } from './pages.js';
import { shapedDescription } from './shaped.js';
import { declaredBy, describedStacks, stacksOf } from './stacks.js';

/** Whether a page's JPEG strips or tiles lack pixels, and why. */
export async function missingPixelsOfTiff(file: NamedBytes, page = 0): Promise<string | undefined> {
  const directory: Directory = directoriesOf(file)[page] ?? new Map();
  if (integerOf(directory.get(tags.compression)) !== 7) return undefined;
  const { offsets, lengths } = blocksOf({ width: 1, height: 1, samples: 1, directory });
  const tables = directory.get(tags.jpegTables);
  for (const [i, offset] of offsets.entries()) {
    const reason = await missingPixels(
      file.bytes.subarray(offset, offset + lengths[i]),
      ...(tables && 'bytes' in tables ? [tables.bytes] : []),
    );
    if (reason) return reason;
  }
  return undefined;
}

/**
 * Unless it is told otherwise, tifffile calls any side of 3 or 4 colours, and the last of 4 alpha. So those may be the
 * slices of a stack, if they lie apart, or bands.
 */
function isGuessedColour(directory: Directory): boolean {
  const [samples, extra, compression] = [tags.samplesPerPixel, tags.extraSamples, tags.compression].map((tag) =>
    integerOf(directory.get(tag)),
  );
  const isUnnamed = shapedDescription(directory)?.includes('"axes"') === false;
  return (
    isUnnamed &&
    Object.values(compressions).includes(compression ?? compressions.none) &&
    ((samples === 3 && isPlanar(directory)) || (samples === 4 && extra === alphaKinds.straight))
  );
}

/** Whether it holds or declares more than one plane of colours and alpha, or may do. */
export function isTiffSeries(file: NamedBytes): boolean {
  const [first = new Map(), second] = picturesOf(file);
  return second !== undefined || extraBandsOf(first) > 0 || isGuessedColour(first) || declaredBy(file).isMore;
}

/** The page that is asked for, or else the file's one picture among its previews. */
export function pageForSharp(file: NamedBytes, options: ReadOptions): number | undefined {
  checkReadable(file, options.page, options);
  const pictures = picturesOf(file);
  return options.page ?? (pictures.length === 1 ? directoriesOf(file).indexOf(pictures[0]) : undefined);
}

/** Whether sharp would misread or refuse a page, or take it for the whole file. */
export function isOwnTiff(file: NamedBytes, page: number | undefined): boolean {
  const directory = page === undefined ? picturesOf(file)[0] : directoriesOf(file)[page];
  if (!directory) return page !== undefined;
  return (
    wholeOf(file).length > 2 ** 31 ||
    isBeyondSharp(directory) ||
    isGuessedColour(directory) ||
    (page === undefined && picturesOf(file).length === 1 && declaredBy(file).isMore) ||
    // It would apply the table, and turn the picture away from its place on the map.
    (integerOf(directory.get(tags.bitsPerSample)) !== 1 && lookupTableOf(directoriesOf(file)[0]) !== undefined) ||
    (directory.has(tags.geoKeys) && (integerOf(directory.get(tags.orientation)) ?? 1) > 1)
  );
}

function checkReadable(file: NamedBytes, page: number | undefined, options: FileOptions): void {
  const [first] = picturesOf(file);
  if (!first) throw truncated(file.name, 'it has no pages');
  if (isPreview(first) && first.has(tags.subDirectories))
    throw unsupported(file.name, 'only a preview of it can be read; export the picture below that as a plain TIFF');
  if (page === undefined && directoriesOf(file).some(isMask))
    warnerFor(options, file.name)('its transparency mask is not kept');
}

/** One page, which may be one of the planes behind the only directory. */
function onePage(file: NamedBytes, page: number): Stack {
  const all = directoriesOf(file);
  const [stack] = page >= all.length && all.length === 1 ? describedStacks(file, all) : [];
  checkIndex(file.name, 'page', page, stack ? countOf(stack.sizes) : all.length);
  const place: Place = stack?.placeAt(page) ?? { file, directory: all[page] };
  return { ...plainLayout(1, describedPage(file)), placeAt: () => place };
}

function coloursAsSlices(series: Series): Series {
  const read = planeByPlane((_, slice, __, region) =>
    readChannels(series, 0, [slice, 1], { ...region, front: 0, slices: 1 }),
  );
  return {
    ...series,
    slices: series.channels,
    channels: 1,
    channelsPerPlane: 1,
    isColour: false,
    mayBeColours: true,
    read,
  };
}

function seriesOf(file: NamedBytes, stack: Stack, shared: Series['metadata']): Series {
  const [{ name }, [head]] = [file, directoriesOf(file)];
  const isDescribed = Boolean(imageJDescription(head) ?? omeDescription(head));
  const { sizes } = stack;
  const { directory, width, height, samples, type, isColour } = pageOf(name, stack.placeAt(0).directory, isDescribed);
  const [extraBands, planar] = [extraBandsOf(directory), isPlanar(directory)];
  const isGuessed = countOf(sizes) === 1 && isGuessedColour(directory);
  const series: Series = {
    name,
    format: 'tiff',
    width,
    height,
    slices: sizes.Z,
    channels: sizes.C * samples,
    times: sizes.T,
    isColour: isColour && sizes.C === 1,
    ...(isGuessed && { alpha: planar ? 'unstated' : 'doubtful' }),
    channelsPerPlane: samples,
    sampleBytes: sampleTypes[type].Held.BYTES_PER_ELEMENT,
    metadata: {
      ...typeMetadata(type),
      ...shared,
      ...(extraBands > 0 && sizes.C === 1 && { extraBands }),
      ...(planar && { planar }),
      ...pageMetadata(directory, stack.metadata),
    },
    read: planeByPlane(async (T, Z, C, region) => {
      const place = stack.placeAt(indexIn(stack, { T, Z, C }));
      const page = pageOf(name, place.directory, isDescribed);
      if (page.width !== width || page.height !== height || page.samples !== samples || page.type !== type) {
        throw unsupported(name, 'its pages differ in size or type, so they are no stack; choose one with page, from 0');
      }
      return readPage(place.file, page, region, place.skip);
    }),
  };
  return isGuessed && planar ? coloursAsSlices(series) : series;
}

/** Each stack of a TIFF, or one page of it. */
export async function openTiff(file: NamedBytes, page: number | undefined, options: FileOptions): Promise<Series[]> {
  const [{ name }, [head]] = [file, directoriesOf(file)];
  checkReadable(file, page, options);
  const { stacks, others } =
    page === undefined ? await stacksOf(file, options) : { stacks: [onePage(file, page)], others: [] };
  // These pixels stay as they are stored, so a turn that the file asks for stays in its EXIF.
  const shared = fileMetadata(file, ...((integerOf(head.get(tags.orientation)) ?? 1) > 1 ? [tags.orientation] : []));
  const otherFiles = others.flatMap(({ path }) => path ?? []);
  const all = stacks.map((stack) => ({ ...seriesOf(file, stack, shared), otherFiles }));
  // Any number of pages can point at the same strips.
  const declared = sum(stacks.map(({ sizes, placeAt }) => countOf(sizes) * planeBytes(placeAt(0).directory)));
  if (declared > mostPacking * sum([file, ...others].map((one) => wholeOf(one).length))) {
    checkPixels(name, all[0].width, all[0].height);
    throw truncated(name, `it is too short for ${declared} bytes of samples`);
  }
  return all;
}
