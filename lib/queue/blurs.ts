// A blur as JSON: as it is, but with the taps of each of its PSFs in a plain array.
import { DeblurError } from '../core/errors.js';
import { isRecord } from '../core/options.js';

type Fields = Record<string, unknown>;

/** Applies `convert` to each PSF in a PSF, a field, a whole blur or a list of these. */
function mapPsfs(blur: unknown, convert: (psf: Fields) => Fields): unknown {
  const inner = (value: unknown): unknown => mapPsfs(value, convert);
  if (Array.isArray(blur)) return blur.map(inner);
  if (!isRecord(blur)) return blur;
  if ('psfs' in blur) return { columns: blur.columns, rows: blur.rows, psfs: inner(blur.psfs) };
  if (Array.isArray(blur.byDepth))
    return {
      ...convert(blur),
      byDepth: blur.byDepth.map((layer) => ({ slice: layer?.slice, psf: inner(layer?.psf) })),
    };
  if (!('model' in blur)) return convert(blur);
  const { psf, field, ...rest } = blur;
  return {
    ...structuredClone(rest),
    ...(isRecord(psf) && { psf: convert(psf) }),
    ...(isRecord(field) && { field: inner(field) }),
  };
}

const withTaps = ({ width, height, slices }: Fields, data: ArrayLike<number>): Fields => ({
  width,
  height,
  ...(slices !== undefined && { slices }),
  data,
});

/** Of a blur that has been checked. */
export const storeBlur = (blur: unknown): unknown =>
  mapPsfs(blur, (psf) => withTaps(psf, Array.from(psf.data as ArrayLike<number>)));

export const loadBlur = (stored: unknown): unknown =>
  mapPsfs(stored, (psf) => {
    if (Array.isArray(psf.data) && psf.data.every((tap) => typeof tap === 'number'))
      return withTaps(psf, Float64Array.from(psf.data));
    throw new DeblurError('INVALID_PSF', 'A stored PSF must have width, height, and data as an array of numbers');
  });
