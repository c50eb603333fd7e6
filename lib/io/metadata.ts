import { types } from 'node:util';
import type { Image, Metadata } from '../core/image.js';
import { checkOptions, number, type Rule, rule } from '../core/options.js';
import { sizedExif } from './exif.js';
import { typeMetadata, typeNames } from './sample-types.js';

const code = 'INVALID_IMAGE';
const bytesRule = rule<Uint8Array>('a Uint8Array', types.isUint8Array, code);
const positive = number({ above: 0 }, code);
const linesRule = rule<string[]>(
  'an array of strings of at most 80 characters',
  (value) => Array.isArray(value) && value.every((line) => typeof line === 'string' && line.length <= 80),
  code,
);
const standIns = typeNames.flatMap((type) => typeMetadata(type).sampleType ?? []);
const typeRule = rule<Metadata['sampleType']>(
  `one of ${standIns.join(', ')}`,
  (value) => standIns.some((type) => type === value),
  code,
);

/** Checks and copies the metadata of what is to be written. The EXIF block comes back without its prefix, as the writers take it. */
export function takeMetadata({ metadata = {}, width, height }: Image): Metadata {
  const given: Metadata = metadata;
  const take = <T>(key: keyof Metadata, check: Rule<T>): T | undefined =>
    given[key] === undefined ? undefined : check(given[key], `image.metadata.${key}`);
  const [icc, exif, xmp, iptc] = (['icc', 'exif', 'xmp', 'iptc'] as const).map((key) => take(key, bytesRule));
  const fits = take('fits', (value, name) =>
    checkOptions(value, { before: bytesRule, after: bytesRule }, { cards: linesRule }, `${name}.`),
  );
  return {
    icc: icc?.length ? Buffer.from(icc) : undefined,
    exif: exif?.length ? sizedExif(exif, width, height) : undefined,
    xmp: xmp?.length ? Buffer.from(xmp) : undefined,
    iptc: iptc?.length ? Buffer.from(iptc) : undefined,
    density: take('density', positive),
    verticalDensity: take('verticalDensity', positive),
    unitlessDensity: take('unitlessDensity', (value, name) =>
      checkOptions(value, {}, { x: positive, y: positive }, `${name}.`),
    ),
    gamma: take('gamma', number({ above: 0, max: 42_950 }, code)),
    voxelSize: take('voxelSize', (value, name) =>
      checkOptions(value, { z: positive }, { x: positive, y: positive }, `${name}.`),
    ),
    sampleType: take('sampleType', typeRule),
    fits: fits && {
      cards: [...fits.cards],
      before: Buffer.from(fits.before ?? []),
      after: Buffer.from(fits.after ?? []),
    },
    ome: take(
      'ome',
      rule<string>('a string', (value) => typeof value === 'string', code),
    ),
    imageJ: take('imageJ', linesRule)?.slice(),
  };
}
