import { allocate } from '../core/allocate.js';
import { DeblurError, invalid } from '../core/errors.js';
import { checkImage, colourCount, endsInBand } from '../core/image.js';
import { checkLimit } from '../core/limits.js';
import { integer, isRecord, number } from '../core/options.js';
import { checkVolume, isVolume, type Stacked, type Volume } from '../core/volume.js';
import type { DeepKernel, Kernel, KernelField, KnownPsf, Psf, PsfField, StackPsf } from './types.js';

export function isField(blur: Psf | PsfField): blur is PsfField {
  return isRecord(blur) && 'psfs' in blur;
}

/** Checks the PSF of a picture or of a volume, and returns a private copy, scaled to sum 1 when `normalize` is set. */
export function takeDeepPsf(psf: Psf | Volume, normalize = true, name = 'psf'): DeepKernel {
  const { data, width, height, channels, slices } = isVolume(psf)
    ? checkVolume(psf, name, 'INVALID_PSF')
    : { ...checkImage(psf, name, 'INVALID_PSF'), slices: 1 };
  if (channels !== 1) throw invalid('INVALID_PSF', `${name}.channels`, '1', channels);
  checkLimit('psfSize', Math.max(width, height, slices), `The size of ${name}`);
  const taps = Float64Array.from(data);
  let sum = 0;
  let magnitude = 0;
  for (let i = 0; i < taps.length; i++) {
    if (!Number.isFinite(taps[i])) {
      throw new DeblurError('INVALID_PSF', `${name}.data must hold finite numbers, but has ${taps[i]} at index ${i}`);
    }
    sum += taps[i];
    magnitude += Math.abs(taps[i]);
  }
  if (!Number.isFinite(magnitude)) throw new DeblurError('INVALID_PSF', `The sum of ${name}.data overflows`);
  if (!normalize) return { data: taps, width, height, slices };
  // What is left of taps that cancel is rounding, which in a Float32Array reaches this share of them.
  if (Math.abs(sum) <= 1e-7 * magnitude) {
    throw new DeblurError('INVALID_PSF', `${name} sums to zero, so it cannot be scaled to sum 1`);
  }
  for (let i = 0; i < taps.length; i++) taps[i] /= sum;
  return { data: taps, width, height, slices };
}

/** The same for a picture's alone. */
export function takePsf(psf: Psf, normalize = true, name = 'psf'): Kernel {
  const { data, width, height } = takeDeepPsf(checkImage(psf, name, 'INVALID_PSF'), normalize, name);
  return { data, width, height };
}

/** Checks a PSF or a field, of a picture or a volume, and returns a private copy. */
export function takeAnyBlur(blur: Psf | StackPsf | PsfField, normalize = true, name = 'psf'): KernelField {
  if (isField(blur)) return takeField(blur, normalize);
  const kernel = takeDeepPsf(blur, normalize, name);
  const { byDepth } = blur as StackPsf;
  if (byDepth === undefined) return { ...kernel, columns: 1, rows: 1 };
  if (!Array.isArray(byDepth) || byDepth.length === 0 || kernel.slices === 1)
    throw invalid('INVALID_PSF', `${name}.byDepth`, 'a list of { slice, psf }, in a PSF with slices', byDepth);
  checkLimit('pixels', kernel.data.length * byDepth.length, `The number of taps in ${name}`);
  const data = allocate(Float64Array, kernel.data.length * byDepth.length);
  const layerAt = new Float64Array(byDepth.length);
  for (const [index, layer] of byDepth.entries()) {
    const own = `${name}.byDepth[${index}]`;
    const above = index > 0 ? layerAt[index - 1] : -1e9;
    layerAt[index] = number({ above, max: 1e9 }, 'INVALID_PSF')(layer?.slice, `${own}.slice`);
    const one = takeDeepPsf(layer.psf, normalize, `${own}.psf`);
    if (one.width !== kernel.width || one.height !== kernel.height || one.slices !== kernel.slices)
      throw new DeblurError('INVALID_PSF', `${own}.psf must have the size of ${name}`);
    data.set(one.data, index * one.data.length);
  }
  return { ...kernel, data, columns: 1, rows: 1, layerAt };
}

/** Checks the blur of a picture or a volume. It gives one private field for all the channels, or one for each. */
export function takeBlurs(blur: KnownPsf, { image, slices }: Stacked, normalize = true): KernelField[] {
  const take = (one: Psf | Volume | PsfField, name: string): KernelField => {
    const kernel = takeAnyBlur(one, normalize, name);
    if (slices || (kernel.slices ?? 1) === 1) return kernel;
    throw new DeblurError(
      'INVALID_PSF',
      `${name} has ${kernel.slices} slices, but the image is one picture and not a stack`,
    );
  };
  if (!Array.isArray(blur)) return [take(blur as Psf | Volume | PsfField, 'psf')];
  const colours = slices || endsInBand(image) ? image.channels : colourCount(image);
  if (blur.length !== colours && blur.length !== image.channels) {
    throw invalid('INVALID_PSF', 'psf', `one PSF, or an array of ${colours} with one for each channel`, blur);
  }
  return Array.from(blur, (one, channel) => take(one, `psf[${channel}]`));
}

/** Checks a PSF or a field, and returns a private copy with all kernels padded to one size about their origins. */
export function takeField(blur: Psf | PsfField, normalize = true): KernelField {
  if (!isField(blur)) return { ...takePsf(blur, normalize), columns: 1, rows: 1 };
  const columns = integer({ min: 1 }, 'INVALID_PSF')(blur.columns, 'field.columns');
  const rows = integer({ min: 1 }, 'INVALID_PSF')(blur.rows, 'field.rows');
  const { psfs } = blur;
  if (!Array.isArray(psfs) || psfs.length !== columns * rows) {
    throw invalid('INVALID_PSF', 'field.psfs', `an array of ${columns * rows} PSFs (${columns} × ${rows})`, psfs);
  }
  const shapes = Array.from(psfs, (psf, node) => checkImage(psf, `field.psfs[${node}]`, 'INVALID_PSF'));
  const width = shapes.reduce((most, shape) => Math.max(most, shape.width), 1);
  const height = shapes.reduce((most, shape) => Math.max(most, shape.height), 1);
  checkLimit('pixels', width * height * shapes.length, 'The number of taps in the field');
  const data = allocate(Float64Array, width * height * shapes.length);
  shapes.forEach((shape, node) => {
    const kernel = takePsf(shape, normalize, `field.psfs[${node}]`);
    const left = (width >> 1) - (kernel.width >> 1);
    const top = node * height + (height >> 1) - (kernel.height >> 1);
    for (let y = 0; y < kernel.height; y++) {
      data.set(kernel.data.subarray(y * kernel.width, (y + 1) * kernel.width), (top + y) * width + left);
    }
  });
  return { data, width, height, columns, rows };
}
