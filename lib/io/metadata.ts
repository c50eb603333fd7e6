import { types } from 'node:util';
import type { CheckedImage, Image, Metadata } from '../core/image.js';
import { boolean, checkOptions, integer, number, type Rule, rule } from '../core/options.js';
import type { Samples } from '../core/samples.js';
import { densityOfDirectory, transposed } from './density.js';
import { readDirectory } from './directory.js';
import { bareExif, focalLengthOf, isQuarterTurn, sizedExif, stateDensity, uprightExif } from './exif.js';
import { qualityRule } from './formats.js';
import { isLinearProfile } from './icc.js';
import { takeInstrumentMetadata } from './instrument-metadata.js';
import { iptcWithoutPreviews } from './iptc.js';
import { xmpOf } from './jpeg/appended.js';
import { uprightXmp } from './xmp.js';

const withoutGaps = (metadata: Metadata): Metadata =>
  Object.fromEntries(Object.entries(metadata).filter(([, value]) => value !== undefined));

/**
 * What a file says, made true of its picture as that is read: upright, and with no previews. The file's own density wins over
 * its EXIF's, unless `trustsExif`.
 */
export function uprightMetadata(stored: Metadata, orientation = 1, trustsExif = false): Metadata {
  const { exif, iptc, density, verticalDensity, unitlessDensity, ...rest } = stored;
  const own = withoutGaps({ density, verticalDensity, unitlessDensity });
  const inExif = densityOfDirectory((exif && readDirectory(bareExif(exif))) ?? new Map());
  const stated = (trustsExif ? [inExif, own] : [own, inExif]).find((one) => Object.keys(one).length > 0);
  const xmp = xmpOf(stored);
  return withoutGaps({
    ...rest,
    ...stated,
    ...(isQuarterTurn(orientation) && transposed({ ...rest, ...stated })),
    exif: exif && uprightExif(exif),
    xmp: xmp && uprightXmp(xmp),
    iptc: iptc && iptcWithoutPreviews(iptc),
  });
}

/** With what its EXIF and its profile say of the camera. */
export function withCamera<T extends Samples>(image: CheckedImage<T>): CheckedImage<T> {
  const { width, height, metadata = {} } = image;
  const { exif, icc, linear = icc && isLinearProfile(icc) } = metadata;
  const focalLength = exif && focalLengthOf(exif, width, height);
  return { ...image, metadata: withoutGaps({ ...metadata, focalLength, linear: linear || undefined }) };
}

const code = 'INVALID_IMAGE';
const bytesRule = rule<Uint8Array>('a Uint8Array', types.isUint8Array, code);
const positive = number({ above: 0 }, code);
const copyRule: Rule<Buffer> = (value, name) => Buffer.from(bytesRule(value, name));
const listRule: Rule<Buffer[]> = (value, name) =>
  rule<unknown[]>(
    'an array of Uint8Arrays',
    Array.isArray,
    code,
  )(value, name).map((one, i) => copyRule(one, `${name}[${i}]`));
const attachmentRule = (value: unknown, name: string) =>
  checkOptions(value, {}, { bytes: copyRule, width: positive, height: positive }, `${name}.`);

/**
 * Checks and copies the metadata of what is to be written, and leaves its previews out. The EXIF block comes back without its prefix, as
 * the writers take it. The XMP points at the gain map and the video only if the file `holdsAttachments`.
 */
export function takeMetadata(
  { metadata = {}, width, height }: Omit<Image, 'data'>,
  holdsAttachments = false,
): Metadata {
  const given: Metadata = metadata;
  const take = <T>(key: keyof Metadata, check: Rule<T>): T | undefined =>
    given[key] === undefined ? undefined : check(given[key], `image.metadata.${key}`);
  const [icc, exif, xmp, iptc] = (['icc', 'exif', 'xmp', 'iptc'] as const).map((key) => take(key, bytesRule));
  const [density, verticalDensity] = (['density', 'verticalDensity'] as const).map((key) => take(key, positive));
  const sized = exif?.length ? sizedExif(exif, width, height) : undefined;
  if (sized && density) stateDensity(sized, { density, verticalDensity });
  const [gainMap, video] = (['gainMap', 'video'] as const).map((key) => take(key, attachmentRule));
  return {
    icc: icc?.length ? Buffer.from(icc) : undefined,
    exif: sized,
    xmp: xmp?.length ? xmpOf({ xmp, ...(holdsAttachments && { gainMap, video }) }) : undefined,
    iptc: iptc?.length ? iptcWithoutPreviews(iptc) : undefined,
    density,
    verticalDensity,
    gainMap,
    video,
    pngColour: take('pngColour', listRule),
    pngText: take('pngText', listRule),
    comments: take('comments', listRule),
    compression: take('compression', (value, name) =>
      checkOptions(value, { quality: qualityRule, subsampled: boolean, lossless: boolean }, {}, `${name}.`),
    ),
    view: take('view', (value, name) =>
      checkOptions(value, { attributes: copyRule }, { type: integer({ min: 0, max: 0xffffff }, code) }, `${name}.`),
    ),
    unitlessDensity: take('unitlessDensity', (value, name) =>
      checkOptions(value, {}, { x: positive, y: positive }, `${name}.`),
    ),
    gamma: take('gamma', number({ above: 0, max: 42_950 }, code)),
    ...takeInstrumentMetadata(given),
  };
}
