import { colourCount } from '../../core/image.js';
import { checkLimit } from '../../core/limits.js';
import { typeMaximum } from '../../core/samples.js';
import type { Kernel } from '../../psf/types.js';
import { encode } from '../encode.js';
import { type NamedBytes, unsupported } from '../files.js';
import { readHeader } from '../header.js';
import { type FileOptions, warnerFor } from '../options.js';
import { decode } from '../read.js';

/** A picture of a point as a kernel. Colours are averaged, and what is transparent is dark. */
export async function decodeKernel(file: NamedBytes, options: FileOptions): Promise<Kernel> {
  const header = await readHeader(file);
  checkLimit('psfSize', Math.max(header.width, header.height), `${file.name}: the size of the PSF`);
  const image = await decode(file, header, options);
  const { data, width, height, channels } = image;
  const colours = colourCount(image);
  const opaque = typeMaximum(data) ?? 1;
  const taps = new Float64Array(width * height);
  let isColoured = false;
  for (let tap = 0, at = 0; tap < taps.length; tap++, at += channels) {
    const grey = colours === 1 || (data[at] === data[at + 1] && data[at] === data[at + 2]);
    const level = grey ? data[at] : (data[at] + data[at + 1] + data[at + 2]) / 3;
    taps[tap] = channels > colours ? level * (data[at + colours] / opaque) : level;
    isColoured ||= !grey;
  }
  if (isColoured) warnerFor(options, file.name)('a PSF has one channel, so its colours were averaged');
  return { data: taps, width, height };
}

/** A kernel as a float TIFF of its taps, or as a 16-bit PNG whose white is its peak. */
export function encodeKernel(kernel: Kernel, format: 'png' | 'tiff', name: string): Promise<Buffer> {
  if (format === 'tiff') return encode({ ...kernel, data: Float32Array.from(kernel.data) }, { format }, name);
  const peak = kernel.data.reduce((most, tap) => Math.max(most, tap), Number.MIN_VALUE);
  const levels = kernel.data.map((tap) => Math.round((tap / peak) * 0xffff));
  if (levels.some((level) => level < 0)) throw unsupported(name, 'PNG cannot hold negative taps; use .txt or .tif');
  return encode({ ...kernel, data: Uint16Array.from(levels) }, { format }, name);
}
