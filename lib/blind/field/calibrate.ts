import { invalid } from '../../core/errors.js';
import { type CheckedImage, checkImage, type Image, takeImage } from '../../core/image.js';
import { type Job, type JobOptions, jobRules, runJob } from '../../core/job.js';
import { checkOptions, integer, isRecord } from '../../core/options.js';
import { toPsfField } from '../../psf/check.js';
import type { PsfField } from '../../psf/types.js';
import { measureStatistics } from '../../survey/noise.js';
import { checkSameSize } from '../matrix/stack.js';
import { checkGrid, checkRoom, type Grid, gridRules, sharpField } from './grid.js';
import { prune } from './kernels.js';
import { chooseRegions } from './regions.js';
import { readSample, type Sample } from './sample.js';

export interface CalibrateFieldOptions extends Grid, JobOptions {
  /** The width and height of each PSF. It must hold the widest blur, and any shift between the two of a pair. */
  psfSize: number;
}

/** A scene as it is, and as the lens shows it. The two have one size and are aligned. */
export interface CalibrationPair {
  sharp: Image;
  blurred: Image;
}

/** The most pixels measured, over all pairs. More add little but time. */
const pixelBudget = 6e6;
/** Just enough for a node with nothing to see to follow its neighbours. */
const fit = { coupling: 3e-4, rounds: 20, steps: 150, caution: 0 };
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
 * The values that count as 1 in the sharp and in the blurred picture, so that the two are equally bright. The means
 * tell, unless the pictures are mostly black or have both signs; then `matched` is false.
 */
async function unitsOf(job: Job, pair: CheckedImage[]): Promise<{ sharp: number; blurred: number; matched: boolean }> {
  const [sharp, blurred] = [await measureStatistics(job, pair[0]), await measureStatistics(job, pair[1])];
  const matched = [sharp, blurred].every(({ mean, deviation }) => mean > deviation / 4);
  const own = matched ? blurred.unit * (blurred.mean / sharp.mean) : blurred.unit;
  const ratio = own / sharp.unit;
  // Blur lowers the peak, so a lower one is no sign of another scale.
  const sameScale = matched ? Math.abs(ratio - 1) < sameExposure : ratio > 1e-3 && ratio < 2;
  return { sharp: sharp.unit, blurred: sameScale ? sharp.unit : own, matched };
}

/** Near a sample's edge the light comes partly from outside it, where the sharp picture is not known. */
function ignoreEdge({ weight, width, height }: Sample, margin: number): void {
  weight.fill(0, 0, margin * width).fill(0, (height - margin - 1) * width);
  for (let y = 1; y < height; y++) weight.fill(0, y * width - margin - 1, y * width + margin);
}

/**
 * Measures a lens from pairs of sharp and blurred pictures: the field of non-negative PSFs, each of sum 1, that turns
 * the first of each pair most nearly into the second.
 *
 * The pictures should have fine detail everywhere; a node that sees none follows its neighbours. The two of a pair may
 * differ in exposure and sample type. Clipped and transparent pixels are left out, and colours share one field.
 */
export async function calibrateField(pairs: CalibrationPair[], options: CalibrateFieldOptions): Promise<PsfField> {
  const checked = checkOptions(options, jobRules, { ...gridRules, psfSize: integer({ min: 1 }) });
  const { psfSize } = checked;
  checkGrid(checked, psfSize, 'psfSize');
  if (!Array.isArray(pairs) || pairs.length === 0) throw invalid('INVALID_IMAGE', 'pairs', 'an array of pairs', pairs);
  const shapes = Array.from(pairs, (pair, index) => checkPair(pair, `pairs[${index}]`, checked));
  return runJob(checked, async (job) => {
    const taken = shapes.map(([sharp, blurred], index) => [
      takeImage(sharp, `pairs[${index}].sharp`),
      takeImage(blurred, `pairs[${index}].blurred`),
    ]);
    const samples: Sample[] = [];
    let unitSum = true;
    for (const [sharp, blurred] of taken) {
      const units = await unitsOf(job, [sharp, blurred]);
      unitSum &&= units.matched;
      for (const region of chooseRegions(sharp, checked, pixelBudget / taken.length, 8 * psfSize)) {
        const sample = await readSample(job, blurred, region, { unit: units.blurred });
        sample.sharp = (await readSample(job, sharp, region, { unit: units.sharp })).blurred;
        ignoreEdge(sample, psfSize >> 1);
        samples.push(sample);
      }
    }
    const field = sharpField(checked, psfSize);
    await job.run('fitField', { samples, field, ...fit, unitSum });
    prune(field, 0);
    return toPsfField(field);
  });
}
