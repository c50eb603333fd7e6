import { DeblurError } from '../core/errors.js';
import { short } from '../core/helpers.js';
import type { VoxelSize } from '../core/image.js';
import { loadSource } from '../io/files.js';
import { runCodec } from '../io/options.js';
import { decodePsfs } from '../io/psf/file.js';
import { repaired } from '../io/psf/repair.js';
import { oversamplingOf, type StoredPsf } from '../io/psf/stored.js';
import { type Blur, isBlur } from '../psf/blur.js';
import { isField, takeAnyBlur, takeDeepPsf } from '../psf/check.js';
import { type Axes, published } from '../psf/grid.js';
import { resampled } from '../psf/resample.js';
import type { PsfField } from '../psf/types.js';
import type { Settings } from './options.js';
import type { Run, Subject } from './run.js';

/** The PSF of each channel, or the one for them all. */
export async function loadPsfFile(
  path: string,
  { repair: mayRepair = true, centrePsf = false, restoring: { normalize = true } }: Settings,
  files: Run['files'],
): Promise<StoredPsf[] | [PsfField | Blur]> {
  const read = await runCodec(files, async () => decodePsfs(await loadSource(path, files.signal), files));
  if (isBlur(read[0])) return [read[0]];
  const blurs = read as StoredPsf[] | [PsfField];
  try {
    for (const blur of blurs) takeAnyBlur(blur, normalize);
  } catch (cause) {
    if (!(cause instanceof DeblurError)) throw cause;
    const { option, ...details } = cause.details;
    throw new DeblurError(cause.code, `${path}: ${option ? `${option} ` : ''}${cause.reason}`, { ...details, cause });
  }
  // Without scaling, every tap is meant as it stands.
  if (isField(blurs[0]) || !mayRepair || !normalize) return blurs;
  return repaired(path, blurs as StoredPsf[], centrePsf, (message) => files.onWarning(`${path}: ${message}`));
}

/** More than this share is another grid, and not rounding. Past this factor one of the two files is more likely wrong. */
const [voxelTolerance, mostVoxelFactor] = [0.02, 5];

/** A file's PSFs with the spacing of a picture's pixels, where the files say that it differs. */
export function onGridOf(
  path: string,
  psfs: StoredPsf[],
  { name, source }: Subject,
  { repair = true, restoring: { normalize = true } }: Settings,
  { onWarning }: Run['files'],
): StoredPsf[] {
  const [{ metadata, slices = 1 }] = psfs;
  const [own, wanted] = [metadata?.voxelSize, source.metadata?.voxelSize];
  const oversampling = oversamplingOf(metadata);
  const steps = (['x', 'y', 'z'] as const).map((axis) => {
    if (axis === 'z' ? slices === 1 || !source.slices : oversampling) return axis === 'z' ? 1 : oversampling;
    const step = (wanted?.[axis] ?? Number.NaN) / (own?.[axis] ?? Number.NaN);
    return Math.abs(step - 1) > voxelTolerance ? step : 1;
  }) as Axes;
  if (steps.every((step) => step === 1)) return psfs;
  const inWords = (size?: VoxelSize): string =>
    `${Object.values(size ?? {})
      .map(short)
      .join(' × ')} µm`;
  const fact = oversampling
    ? `its OVERSAMP is ${oversampling}`
    : `its voxels are ${inWords(own)}, but those of ${name} are ${inWords(wanted)}`;
  const isLikely = oversampling || steps.every((step) => Math.max(step, 1 / step) <= mostVoxelFactor);
  if (!repair || !normalize || !isLikely) {
    onWarning(`${path}: ${fact}; the PSF is used as it is`);
    return psfs;
  }
  onWarning(`${path}: ${fact}, so the PSF was resampled`);
  return psfs.map((psf) => ({
    ...published(resampled(takeDeepPsf(psf), steps), slices > 1),
    ...(wanted && { metadata: { voxelSize: wanted } }),
  }));
}
