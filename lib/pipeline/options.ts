import type { DeblurOptions } from '../blind/deblur.js';
import { estimateRules } from '../blind/options.js';
import { burstRules } from '../burst/deblur-burst.js';
import type { BurstOptions } from '../burst/types.js';
import { DeblurError, invalid } from '../core/errors.js';
import type { VoxelSize } from '../core/image.js';
import type { jobRules } from '../core/job.js';
import {
  boolean,
  type Checked,
  checkOptions,
  integer,
  isRecord,
  number,
  oneOf,
  type Rule,
  rule,
} from '../core/options.js';
import { isVolume, type Volume } from '../core/volume.js';
import { checkPath, isPath } from '../io/files.js';
import { formatFor, formatRule, formats, type ImageFormat, qualityRule } from '../io/formats.js';
import { fileRules } from '../io/options.js';
import { pageRule } from '../io/read.js';
import { zarrVersionRule } from '../io/zarr/ngff.js';
import { type Blur, isBlur, takeBlur } from '../psf/blur.js';
import { isField, takeAnyBlur, takeDeepPsf } from '../psf/check.js';
import type { Psf, PsfField, StackPsf } from '../psf/types.js';
import {
  type CommonRestoreOptions,
  checkRestoreOptions,
  type RestoreSettings,
  type VolumeOptions,
} from '../restore/options.js';
import { isPoints, namesFile, namesLens, pointsNamed, shapeNamed } from './named-blur.js';
import { type GivenOptics, opticsRule } from './optics.js';

export type Without<T, Keys extends PropertyKey> = T extends unknown ? Omit<T, Keys> : never;

export type OneBlur = Psf | StackPsf | PsfField;

/**
 * A known blur. Text is a shape such as `'disk:3'`; `'stars'` or `'beads'` to measure it, or `'stars:347,188'` to measure it at that
 * column and row; or else the path of a PSF file.
 */
export type GivenBlur = OneBlur | Blur | string;

/** What `restoreFile` takes beside the options of `deblur` and `deconvolve`. */
export interface FileRestoreOptions {
  /** Where the result is written. Left out, it comes back as `data`. */
  output?: string | URL;
  /** Whether a file that is at `output` already may be replaced. Default false. */
  overwrite?: boolean;
  /** Default: the one that `output` names, or else the input's. */
  format?: ImageFormat;
  /** 1 to 100, for JPEG, WebP and AVIF. Default: the input's own, and lossless where the input and the format are. */
  quality?: number;
  /** Of an OME-Zarr. Default: the one that it was read in, or else `'0.5'`. */
  zarrVersion?: '0.4' | '0.5';
  /**
   * Whether the file's channels are slices that its writer mislabelled. Default: they are if it has only one slice, over four channels
   * with no names or colours, and a PSF with slices.
   */
  channelsAreSlices?: boolean;
  /** Which picture of a file of several to restore, from 0. Default: all of them. */
  page?: number;
  /**
   * `'float'` writes floats, and `'same'` the input's type even if it clips. Default: the input's type, or floats where
   * measured light would clip.
   */
  depth?: 'float' | 'same';
  /** The blur, when it is known, or one for each channel. Left out, it is estimated. */
  psf?: GivenBlur | readonly GivenBlur[];
  /** Whether a PSF file is freed of its offset, centred and resampled, if it needs that. Default true. */
  repair?: boolean;
  /** Whether a PSF file's bead is centred even if its shift may be calibrated. Default false. */
  centrePsf?: boolean;
  /** A microscope's, where its file does not state them. With no `psf`, a stack is restored by those of its OME metadata. */
  optics?: GivenOptics;
  /** Whether the microscope's aberrations are fitted to each channel, as by `refinePsf`. Default false. */
  refinePsf?: boolean;
  /** Estimates a blur that changes across the frame, as so many PSFs. With `psf: 'stars'` it measures them. */
  grid?: { columns: number; rows: number };
  /** The size of a voxel in micrometres. Default: the file's. */
  voxel?: VoxelSize;
  /** As for `deconvolve`, or the path of a picture that is black or transparent where pixels are dead or missing. */
  mask?: CommonRestoreOptions['mask'] | string;
  /** Hears each warning when it arises. All are in the record too. */
  onWarning?: (message: string) => void;
}

/** What `restoreFile` takes for a burst. */
export interface BurstFileOptions
  extends BurstOptions,
    Pick<FileRestoreOptions, 'output' | 'overwrite' | 'format' | 'quality' | 'depth' | 'onWarning'> {
  /** Makes one picture of the frames in a folder, a video or a file of several. A list of files needs no saying. */
  burst?: true;
  /** The part of a video to read, in seconds. Default: all of it. */
  from?: number;
  to?: number;
}

export type RestoreFileOptions = FileRestoreOptions & Without<DeblurOptions | VolumeOptions, 'mask'>;

function takeOne(blur: unknown, name: string, normalize: boolean): GivenBlur {
  if (typeof blur === 'string') {
    rule('a shape or a path', isPath)(blur, name);
    if (isPoints(blur)) pointsNamed(blur);
    else if (!namesFile(blur)) shapeNamed(blur);
    return blur;
  }
  if (isBlur(blur)) return takeBlur(blur);
  const copy = (psf: Psf): Psf | Volume => {
    const { slices, ...kernel } = takeDeepPsf(psf, false, name);
    return isVolume(psf) ? { ...kernel, slices } : kernel;
  };
  const given = blur as OneBlur;
  takeAnyBlur(given, normalize, name);
  if (isField(given)) return { columns: given.columns, rows: given.rows, psfs: given.psfs.map(copy) };
  const byDepth = (given as StackPsf).byDepth?.map(({ slice, psf }) => ({ slice, psf: copy(psf) as Volume }));
  return { ...copy(given), ...(byDepth && { byDepth }) };
}

/** A private copy, as a list: one blur for all channels, or one for each. */
const blursRule =
  (normalize: boolean): Rule<GivenBlur[]> =>
  (value, name) =>
    Array.isArray(value) && value.length > 0
      ? Array.from(value, (blur, channel) => takeOne(blur, `${name}[${channel}]`, normalize))
      : [takeOne(value, name, normalize)];

const [count, length] = [integer({ min: 1 }), number({ above: 0 })];

const ownRules = {
  ...fileRules,
  output: (value: unknown) => checkPath(value),
  overwrite: boolean,
  format: formatRule,
  quality: qualityRule,
  page: pageRule,
  zarrVersion: zarrVersionRule,
  channelsAreSlices: boolean,
  refinePsf: boolean,
  depth: oneOf('float', 'same'),
  voxel: (value: unknown, name: string) => checkOptions(value, { z: length }, { x: length, y: length }, `${name}.`),
};
const gridRules = {
  grid: (value: unknown, name: string) => checkOptions(value, {}, { columns: count, rows: count }, `${name}.`),
  maxSize: estimateRules.maxSize,
};
const knownRules = (normalize: boolean) => ({
  grid: gridRules.grid,
  psf: blursRule(normalize),
  repair: boolean,
  centrePsf: boolean,
  optics: opticsRule,
});

type Own = typeof ownRules & ReturnType<typeof knownRules>;

/** The options, checked and copied. */
export type Settings = Omit<{ [Key in keyof Own]?: ReturnType<Own[Key]> }, keyof typeof jobRules> & {
  control: { [Key in keyof typeof jobRules]?: ReturnType<(typeof jobRules)[Key]> };
  maskPath?: string;
  /** What goes on to `deblur` or `deconvolve`. */
  restoring: Without<DeblurOptions, keyof typeof jobRules>;
};

function formatOf({ output, format, depth }: Pick<Settings, 'output' | 'format' | 'depth'>): ImageFormat | undefined {
  const named = output === undefined ? format : formatFor(output, format);
  if (depth !== 'float' || !named || formats[named].bits === 64) return named;
  throw new DeblurError('INVALID_OPTION', `${formats[named].label} cannot hold floats; write TIFF, FITS or .npy`);
}

const namesStars = (blur: unknown): boolean => typeof blur === 'string' && /^stars(:|$)/.test(blur);

/** A picture whose stars give its PSF is a sky, even if it has been stretched until it does not look like one. */
function withSkyOf(psf: GivenBlur[] | undefined, restoring: Settings['restoring']): Settings['restoring'] {
  const { method = 'auto', choices, effort, linearLight } = restoring as RestoreSettings;
  if (!psf?.every(namesStars) || choices || effort || linearLight || !['auto', 'richardson-lucy'].includes(method))
    return restoring;
  return { ...restoring, choices: [{ method: 'richardson-lucy', sky: true }] } as Settings['restoring'];
}

/** Unless the caller knows that the file holds no stack, the options of a stack's default method need no `method`. */
export function checkSettings(options: unknown, mayBeStack = true): Settings {
  const given = isRecord(options) ? options : {};
  const isKnown = given.psf !== undefined || given.optics !== undefined || given.refinePsf === true;
  const maskPath = isPath(given.mask) ? given.mask : undefined;
  const blindRules = given.grid === undefined ? estimateRules : gridRules;
  const checked = checkRestoreOptions(
    maskPath ? { ...given, mask: undefined } : options,
    { ...ownRules, ...(isKnown ? knownRules(given.normalize !== false) : blindRules) } as Own,
    (mayBeStack || namesStars(given.psf)) && given.effort === undefined ? 'richardson-lucy' : 'auto',
  );
  const { output, overwrite, format, quality, page, depth, voxel, onWarning, zarrVersion, channelsAreSlices, ...rest } =
    checked;
  const { psf, optics, refinePsf, repair, centrePsf, grid, signal, onProgress, threads, tone: _, ...restoring } = rest;
  if (grid && (optics || refinePsf || psf?.some((blur) => blur !== 'stars' && blur !== 'beads')))
    throw new DeblurError(
      'INVALID_OPTION',
      'grid is for a blur that is estimated, or measured from all the stars; psf gives another',
    );
  if (grid && (restoring.method === 'wiener' || restoring.method === 'inverse')) {
    throw new DeblurError('INVALID_OPTION', `method '${restoring.method}' takes one PSF, and so no grid`);
  }
  if ((optics || refinePsf) && psf && !psf.every(namesLens))
    throw new DeblurError(
      'INVALID_OPTION',
      "Optics can be given or refined only for a microscope's model, but the PSF is another",
    );
  const own = { output, overwrite, format, quality, page, depth, voxel, onWarning, psf, repair, centrePsf, grid };
  return {
    ...own,
    zarrVersion,
    channelsAreSlices,
    optics,
    refinePsf,
    format: formatOf(own),
    maskPath,
    control: { signal, onProgress, threads },
    restoring: withSkyOf(psf, restoring as Settings['restoring']),
  };
}

const {
  page: _page,
  voxel: _voxel,
  zarrVersion: _version,
  channelsAreSlices: _axes,
  refinePsf: _refine,
  ...writingRules
} = ownRules;
const seconds = number({ min: 0, max: 1e9 });
const burstFileRules = {
  ...writingRules,
  ...burstRules,
  burst: rule<true>('true', (value) => value === true),
  from: seconds,
  to: seconds,
};

export type BurstSettings = Partial<Checked<typeof burstFileRules>>;

export const asksForBurst = (source: unknown, options: unknown): boolean =>
  Array.isArray(source) || (isRecord(options) && options.burst !== undefined);

export function checkBurstSettings(options: unknown): BurstSettings {
  const checked = checkOptions(options, burstFileRules);
  const { from = 0, to = Infinity } = checked;
  if (to <= from) throw invalid('INVALID_OPTION', 'to', `later than from, which is ${from}`, to);
  return { ...checked, format: formatOf(checked) };
}
