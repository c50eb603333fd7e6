// The PSF of a microscope, from what is typed and what the file says.
import { DeblurError } from '../core/errors.js';
import { microscope } from '../psf/microscope.js';
import type { KnownBlur } from './known.js';
import type { Lens } from './named-blur.js';
import type { OneBlur, Settings } from './options.js';
import type { Subject } from './run.js';

export function ofLens(optics: Lens, _settings: Settings): KnownBlur {
  const built = new Map<string, OneBlur>();
  const build = ({ name, source }: Subject): OneBlur => {
    const { x, y, z } = source.metadata?.voxelSize ?? {};
    if (!x || !y || (!z && source.slices))
      throw new DeblurError('INVALID_OPTION', `${name}: it states no voxel size`, { remedy: 'voxel' });
    if (Math.abs(x / y - 1) > 0.01)
      throw new DeblurError('INVALID_IMAGE', `${name}: its pixels are ${x} × ${y} µm, and the model needs square ones`);
    // A picture is taken to be in focus.
    const sizes = source.slices
      ? { pixelSize: x, sliceSpacing: z as number }
      : { pixelSize: x, sliceSpacing: x / 100, slices: 1 };
    const key = JSON.stringify(sizes);
    if (!built.has(key)) built.set(key, microscope({ ...optics, ...sizes }));
    return built.get(key) as OneBlur;
  };
  return { isDeep: true, of: async (subject) => [build(subject)] };
}

/** The blur of a stack that comes with no `psf`. */
export function lensOfFile(_settings: Settings): KnownBlur {
  const of = async ({ name }: Subject): Promise<OneBlur[]> => {
    throw new DeblurError('UNSUPPORTED_FORMAT', `${name}: it is a stack`, { remedy: 'psf' });
  };
  return { isDeep: true, of };
}
