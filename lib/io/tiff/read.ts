import { sum } from '../../core/helpers.js';
import type { Metadata } from '../../core/image.js';
import { densityMetadata, densityOfDirectory, inches } from '../density.js';
import { type Directory, integerOf, integersOf, readDirectories, readDirectory, tags, textOf } from '../directory.js';
import { truncated, unsupported } from '../errors.js';
import { exifOfTiff } from '../exif.js';
import { type Extent, type NamedBytes, wholeOf } from '../files.js';
import { iptcRecords } from '../iptc.js';
import { missingPixels } from '../jpeg/scans.js';
import type { Warn } from '../options.js';
import { sampleTypes, typeMetadata } from '../sample-types.js';
import { checkIndex, type Series } from '../series.js';
import { compressions } from './blocks.js';
import { imageJLayout, isImageJ } from './imagej.js';
import { type Layout, layoutIn, shapedLayout } from './layout.js';
import { isOme, omeLayout } from './ome.js';
import { blocksOf, type Page, pageOf, readPage } from './page.js';

function layoutOf(name: string, first: Directory, pages: number, warn: Warn): Layout {
  const description = textOf(first.get(tags.description));
  const samples = integerOf(first.get(tags.samplesPerPixel)) || 1;
  if (isOme(description)) return omeLayout(name, description, pages, samples, warn);
  if (isImageJ(description)) return imageJLayout(description, first, pages);
  return shapedLayout(description, pages, samples) ?? layoutIn('CZT', { T: 1, Z: pages, C: 1 });
}

/** The size of a pixel, as ImageJ or OME state it, or else the page. One page can be read whatever is wrong with the rest. */
function calibrationOf(name: string, first: Directory): Metadata {
  try {
    const { voxelSize } = layoutOf(name, first, Number.MAX_SAFE_INTEGER, () => {}).metadata;
    return voxelSize
      ? { voxelSize, ...densityMetadata(25_400 / voxelSize.x, 25_400 / voxelSize.y, inches.inch) }
      : densityOfDirectory(first);
  } catch {
    return densityOfDirectory(first);
  }
}

/** What the first page says beside its samples. `others` are more tags for its EXIF. */
export function metadataOfTiff(file: NamedBytes, ...others: number[]): Metadata {
  const first = readDirectory(wholeOf(file)) ?? new Map();
  // As they lie in the file: Photoshop calls IPTC's bytes 32-bit numbers.
  const [icc, xmp, records, resources] = [tags.icc, tags.xmp, tags.iptc, tags.photoshop].map((tag) => {
    const field = first.get(tag);
    return field?.offset && Buffer.from(wholeOf(file).subarray(field.offset, field.offset + field.bytes.length));
  });
  const [exif, iptc] = [exifOfTiff(wholeOf(file), ...others), records || (resources && iptcRecords(resources))];
  return {
    ...(icc && { icc }),
    ...(exif && { exif }),
    ...(xmp && { xmp }),
    ...(iptc && { iptc }),
    ...calibrationOf(file.name, first),
  };
}

const isPreview = (directory: Directory): boolean => ((integerOf(directory.get(tags.subfileType)) ?? 0) & 1) === 1;

/** Refuses a TIFF whose first picture is not the one that it holds, unless `page` chooses from those that can be read. */
export function refusePreview(file: NamedBytes, page: number | undefined): void {
  const { name } = file;
  const first = readDirectory(wholeOf(file));
  if (first && isPreview(first) && first.has(tags.subDirectories))
    throw unsupported(name, 'only a preview of it can be read; export the picture below that as a plain TIFF');
  if (!first || !isPreview(first) || page !== undefined) return;
  const full = [...readDirectories(wholeOf(file))].findIndex((directory) => !isPreview(directory));
  if (full > 0)
    throw unsupported(name, `its first page is a preview, and the picture is number ${full}`, { remedy: 'page' });
}

/** Whether a page's JPEG strips or tiles lack pixels, and why. */
export async function missingPixelsOfTiff({ bytes }: NamedBytes, page = 0): Promise<string | undefined> {
  const directory: Directory = [...readDirectories(bytes)][page] ?? new Map();
  if (integerOf(directory.get(tags.compression)) !== 7) return undefined;
  const { offsets, lengths } = blocksOf({ width: 1, height: 1, samples: 1, directory });
  const tables = directory.get(tags.jpegTables);
  for (const [i, offset] of offsets.entries()) {
    const reason = await missingPixels(
      bytes.subarray(offset, offset + lengths[i]),
      ...(tables && 'bytes' in tables ? [tables.bytes] : []),
    );
    if (reason) return reason;
  }
  return undefined;
}

/** The pictures of a TIFF: its pages, or those that ImageJ says follow its only one. */
export function countPages(file: NamedBytes): number {
  const bytes = wholeOf(file);
  const directories = [...readDirectories(bytes)];
  const stated = /^ImageJ=.*^images=(\d+)/ms.exec(textOf(directories[0]?.get(tags.description)))?.[1];
  return Math.max(
    directories.length,
    directories.length === 1 && followsOn(bytes, directories[0], Number(stated)) ? Number(stated) : 0,
  );
}

/** Whether a file has room for `count` bare pages like its first. ImageJ writes large stacks so. */
function followsOn(bytes: Extent, first: Directory, count: number): boolean {
  const isBare = (integerOf(first.get(tags.compression)) ?? compressions.none) === compressions.none;
  return isBare && count * sum(integersOf(first.get(tags.stripByteCounts))) < bytes.length;
}

/** All of a TIFF, or one page of it. */
export function openTiff(file: NamedBytes, only: number | undefined, warn: Warn): Series {
  const { name } = file;
  refusePreview(file, only ?? 0);
  const all = [...readDirectories(wholeOf(file))];
  const [head] = all;
  if (!head) throw truncated(name, 'it has no pages');
  const description = textOf(head.get(tags.description));
  const count = countPages(file);
  checkIndex(name, 'page', only ?? 0, count);
  const isDescribed = isImageJ(description) || isOme(description);
  const directories =
    only !== undefined || isDescribed || all.every(isPreview) ? all : all.filter((page) => !isPreview(page));
  const layout =
    only === undefined
      ? layoutOf(name, head, count > all.length ? count : directories.length, warn)
      : { ...layoutIn('CZT', { T: 1, Z: 1, C: 1 }, calibrationOf(name, head)), pageAt: () => only };
  const { slices, groups, times } = layout;
  if (slices * groups * times > count)
    throw truncated(name, `it holds ${count} of its ${slices * groups * times} pages`);

  const pageAt = (index: number | undefined): Page => {
    const directory = count > all.length ? head : directories[index ?? -1];
    if (!directory) throw truncated(name, 'a page that it lists is missing');
    return pageOf(name, directory, isDescribed);
  };
  const first = pageAt(layout.pageAt(0, 0, 0));
  const { width, height, samples, type } = first;
  // These pixels stay as they are stored, so a turn that the file asks for stays in its EXIF.
  const turned = (integerOf(head.get(tags.orientation)) ?? 1) > 1 ? [tags.orientation] : [];
  return {
    name,
    format: 'tiff',
    width,
    height,
    slices,
    channels: groups * samples,
    times,
    isColour: first.isColour && groups === 1,
    channelsPerPlane: samples,
    sampleBytes: sampleTypes[type].Held.BYTES_PER_ELEMENT,
    metadata: { ...typeMetadata(type), ...metadataOfTiff(file, ...turned), ...layout.metadata },
    async plane(time, slice, group) {
      const index = layout.pageAt(time, slice, group);
      const page = pageAt(index);
      if (page.width !== width || page.height !== height || page.samples !== samples || page.type !== type) {
        throw unsupported(name, 'its pages differ in size or type, so they are no stack', { remedy: 'page' });
      }
      return readPage(
        file,
        page,
        count > all.length ? (index ?? 0) * width * height * samples * sampleTypes[type].bytes : 0,
      );
    },
  };
}
