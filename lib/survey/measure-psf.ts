import { DeblurError, invalid } from '../core/errors.js';
import { type Image, whiteRule } from '../core/image.js';
import { type Job, type JobOptions, jobRules, runJob } from '../core/job.js';
import { checkOptions, integer, number } from '../core/options.js';
import { checkStacked, isVolume, type Volume } from '../core/volume.js';
import { published } from '../psf/grid.js';
import { sideRule } from '../psf/telescope.js';
import type { PsfField } from '../psf/types.js';
import { missingOf, missingRule, takeOutMissing, takeSamples } from './missing.js';
import { refuseMosaic } from './mosaic.js';
import { fitPsf, stampBytes } from './point-fit.js';
import { findPoints, type Place, type Points, pointedAt, pointLike, TooFew } from './points.js';
import { surveyImage } from './survey.js';

export type { Place };

export interface MeasureOptions extends JobOptions {
  /** An odd width and height. Left out, it is at most ten times a point's width at half its height, and 28 in a stack. */
  size?: number;
  /** The odd depth of a stack's PSF. Left out, it is twenty times a bead's, or what reaches both ends of the stack. */
  slices?: number;
  /** The stars or beads to measure, each to within a few pixels. Left out, they are chosen. */
  at?: Place | readonly Place[];
  /** The level at which samples clip. Points that reach it are left out. */
  white?: number;
  /** The value of samples that were not measured, such as NaN. */
  missing?: number;
}

export interface MeasureFieldOptions extends Omit<MeasureOptions, 'slices' | 'at'> {
  /** Measures a field: a PSF from the stars of each cell. A cell with too few takes those around it. */
  grid: { columns: number; rows: number };
}

const [position, count] = [number({ min: 0 }), integer({ min: 1, max: 32 })];

function placesRule(value: unknown, name: string): Place[] {
  const places = Array.isArray(value) ? Array.from(value) : [value];
  if (places.length === 0 || places.length > 100) throw invalid('INVALID_OPTION', name, '1 to 100 places', value);
  return places.map((place) => checkOptions(place, { z: position }, { x: position, y: position }, `${name}.`));
}

const rules = {
  size: sideRule,
  slices: sideRule,
  at: placesRule,
  grid: (value: unknown, name: string) => checkOptions(value, {}, { columns: count, rows: count }, `${name}.`),
  white: whiteRule,
  missing: missingRule,
  ...jobRules,
};

async function measureField(job: Job, points: Points, { grid, size }: MeasureFieldOptions): Promise<PsfField> {
  const { columns, rows } = grid;
  const { width, height } = points.picture.image;
  const psfs: Image[] = [];
  for (let node = 0; node < columns * rows; node++) {
    const [column, row] = [node % columns, Math.floor(node / columns)];
    const part = job.step(node, columns * rows);
    for (let cells = 0.5; psfs.length === node; cells *= 1.5) {
      const isAll = cells >= Math.max(columns, rows);
      const near = points.spots.filter(
        ({ at }) =>
          Math.abs((at.x / width) * columns - column - 0.5) <= cells &&
          Math.abs((at.y / height) * rows - row - 0.5) <= cells,
      );
      try {
        psfs.push(published(await fitPsf(part, points, pointLike(points, near), { size, isChoosy: !isAll }), false));
      } catch (error) {
        if (isAll || !(error instanceof TooFew)) throw error;
      }
    }
  }
  return { psfs, columns, rows };
}

/**
 * Measures the PSF from the stars of a picture or the beads of a stack. It takes the narrowest kind of spot that there are
 * several of, or those that `at` points to, and fits one PSF to them and to their neighbours together, so they may overlap.
 * The result has odd sides, is centred and sums to 1. The colours of a picture are averaged; a stack must have one channel.
 */
export function measurePsf(image: Image, options: MeasureFieldOptions): Promise<PsfField>;
export function measurePsf(volume: Volume, options?: MeasureOptions): Promise<Volume<Float64Array>>;
export function measurePsf(image: Image, options?: MeasureOptions): Promise<Image<Float64Array>>;
export async function measurePsf(
  source: Image | Volume,
  options?: MeasureOptions | MeasureFieldOptions,
): Promise<Image<Float64Array> | Volume<Float64Array> | PsfField> {
  const settings = checkOptions(options, rules);
  const { at, grid } = settings;
  if (grid && at) throw new DeblurError('INVALID_OPTION', 'A grid chooses its own stars, so none can be pointed at');
  return runJob(settings, async (job) => {
    const stacked = checkStacked(source);
    if (stacked.slices && stacked.image.channels > 1) {
      throw new DeblurError(
        'INVALID_IMAGE',
        `volume has ${stacked.image.channels} channels, and each has its own PSF; give one at a time`,
      );
    }
    if (grid && (stacked.slices ?? 1) > 1)
      throw new DeblurError('INVALID_OPTION', 'A grid of PSFs is measured from a picture, and this is a stack');
    const missing = missingOf(stacked.image, settings.missing);
    const image = takeSamples(stacked, missing);
    await job.reserve({
      tiles: stampBytes(image),
      bytes:
        image.data.byteLength + 16 * image.width * Math.min(image.height, (3 * image.height) / (stacked.slices ?? 1)),
    });
    const { mask } = await takeOutMissing(job, image, missing, undefined);
    refuseMosaic(image);
    const survey = await surveyImage(job, image, { white: settings.white, mask, slices: stacked.slices });
    const points = await findPoints(job.part(0, 0.2), survey, grid ? grid.columns * grid.rows : 1);
    const rest = job.part(0.2, 1);
    if (grid) return measureField(rest, points, { ...settings, grid });
    const kernel = await fitPsf(rest, points, at ? pointedAt(points, at) : pointLike(points, points.spots), settings);
    const { voxelSize } = image.metadata ?? {};
    return {
      ...published(kernel, isVolume(source)),
      ...(voxelSize && { metadata: { voxelSize } }),
    };
  });
}
