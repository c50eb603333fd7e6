import { invalid } from '../../core/errors.js';
import { type CheckedImage, checkImage, checkSameSize, type Image, takeImage, whiteRule } from '../../core/image.js';
import { type JobOptions, jobRules, runJob } from '../../core/job.js';
import type { FieldSource, Statistics } from '../../core/operations.js';
import { checkOptions, integer, isRecord } from '../../core/options.js';
import type { Plane } from '../../core/samples.js';
import { toPsf } from '../../psf/kernel.js';
import type { PsfField } from '../../psf/types.js';
import { readGrey } from '../../survey/luminance.js';
import { surveyImage } from '../../survey/survey.js';
import { needForField } from '../need.js';
import { checkGrid, checkRoom, chooseRegions, type Grid, gridRules, windowOf } from './grid.js';

export interface CalibrateFieldOptions extends Grid, JobOptions {
  /** The width and height of each PSF. It must hold the widest blur, and any shift between the two of a pair. */
  psfSize: number;
  /** The level at which the blurred pictures clip. Default: as for `deconvolve`. */
  white?: number;
}

/** A scene as it is, and as the lens shows it. The two have one size and are aligned. */
export interface CalibrationPair {
  sharp: Image;
  blurred: Image;
}

/** The most pixels measured, over all pairs. More add little but time. */
const pixelBudget = 6e6;
/** Means that differ by less than this share differ through the blur at the frame's edge, and not by exposure. */
const sameExposure = 0.02;

function checkPair(pair: CalibrationPair, name: string, options: CalibrateFieldOptions): [CheckedImage, CheckedImage] {
  if (!isRecord(pair)) throw invalid('INVALID_IMAGE', name, 'an object with sharp and blurred', pair);
  const sharp = checkImage(pair.sharp, `${name}.sharp`);
  const blurred = checkImage(pair.blurred, `${name}.blurred`);
  checkSameSize(blurred, `${name}.blurred`, sharp, `${name}.sharp`);
  checkRoom(sharp, `${name}.sharp`, options, 2 * options.psfSize);
  return [sharp, blurred];
}

/**
 * What makes the blurred picture as bright as the sharp one, each in its own unit. The means tell, unless the pictures
 * are mostly black or have both signs; then `matched` is false.
 */
function exposureOf(sharp: Statistics, blurred: Statistics): { gain: number; matched: boolean } {
  const matched = [sharp, blurred].every(({ mean, deviation }) => mean > deviation / 4);
  const own = matched ? blurred.unit * (blurred.mean / sharp.mean) : blurred.unit;
  const ratio = own / sharp.unit;
  // Blur lowers the peak, so a lower one is no sign of another scale.
  const sameScale = matched ? Math.abs(ratio - 1) < sameExposure : ratio > 1e-3 && ratio < 2;
  return { gain: blurred.unit / (sameScale ? sharp.unit : own), matched };
}

/**
 * Measures a lens from pairs of sharp and blurred pictures: the field of non-negative PSFs, each of sum 1, that turns
 * the first of each pair most nearly into the second.
 *
 * The pictures should have fine detail everywhere; a node that sees none follows its neighbours. The two of a pair may
 * differ in exposure and sample type. Clipped and transparent pixels are left out, and colours share one field.
 */
export async function calibrateField(pairs: CalibrationPair[], options: CalibrateFieldOptions): Promise<PsfField> {
  const checked = checkOptions(
    options,
    { ...jobRules, white: whiteRule },
    { ...gridRules, psfSize: integer({ min: 1 }) },
  );
  const { columns, rows, psfSize } = checked;
  checkGrid(checked, psfSize, 'psfSize');
  if (!Array.isArray(pairs) || pairs.length === 0) throw invalid('INVALID_IMAGE', 'pairs', 'an array of pairs', pairs);
  const shapes = Array.from(pairs, (pair, index) => checkPair(pair, `pairs[${index}]`, checked));
  return runJob(checked, async (job) => {
    const taken = shapes.map(([sharp, blurred], index) => [
      takeImage(sharp, `pairs[${index}].sharp`),
      takeImage(blurred, `pairs[${index}].blurred`),
    ]);
    await job.reserve(needForField(taken.flat()));
    const sources: FieldSource[] = [];
    const sharp: Plane[] = [];
    let unitSum = true;
    for (const pair of taken) {
      const [scene, seen] = [await surveyImage(job, pair[0]), await surveyImage(job, pair[1], checked)];
      const { gain, matched } = exposureOf(scene.statistics, seen.statistics);
      unitSum &&= matched;
      const unclipped = { ...scene.picture, clip: Infinity };
      for (const region of await chooseRegions(job, unclipped, checked, pixelBudget / taken.length, 8 * psfSize)) {
        const blurred = await readGrey(job, seen.picture, region);
        sources.push({ ...blurred, window: windowOf(pair[1], region, blurred.grey), gain, noise: 0 });
        sharp.push((await readGrey(job, unclipped, region)).grey);
      }
    }
    const kernels = await job.run('calibrateField', { sources, sharp, columns, rows, size: psfSize, unitSum });
    return { psfs: kernels.map(toPsf), columns, rows };
  });
}
