import { checkAmplification } from '../../core/amplification.js';
import { DeblurError } from '../../core/errors.js';
import { sinc } from '../../core/helpers.js';
import { pinvSync } from '../../numeric/svd.js';
import { type Aperture, checkEqualizable } from './aperture.js';

// Frequencies here are in cycles per output pixel.

/** Frequencies up to here are made flat: half the Nyquist limit. */
const flatBand = 0.25;
/** The most that they may then be off. Two axes together stay well within 3%. */
const flatness = 0.005;
/**
 * How much the fit cares about the rest of the band, where the aim falls smoothly to a half at the Nyquist limit. More
 * keeps finer detail, and with it more ringing and more of the aliasing that lies just past the limit.
 */
const upperWeight = 0.05;
const shortestReach = 3;
const longestReach = 16;
const advice = 'Use a narrower aperture, or equalize: false';
const frequencies = Array.from({ length: 64 }, (_, step) => (step + 0.5) / 128);

/**
 * The response of the aperture laid on square pixels. Their grid repeats the spectrum at each whole input frequency;
 * the copies that meet every output pixel in the same phase add to the response, and the others average out.
 */
function responseOnPixels(aperture: Aperture, factor: number, frequency: number): number {
  let sum = 0;
  for (let copy = -64; copy <= 64; copy++) {
    const cycles = copy * factor;
    if (Math.abs(cycles - Math.round(cycles)) > 1e-9) continue;
    const shifted = frequency / factor + copy;
    sum += Math.cos(Math.PI * (Math.round(cycles) - copy)) * aperture.response(shifted) * sinc(shifted);
  }
  return sum;
}

/** What a pair of unit taps at ±`offset`, taken out of the centre tap, adds to the gain. At frequency 0 it is nothing. */
const pairGain = (offset: number, frequency: number): number => 2 * Math.cos(2 * Math.PI * offset * frequency) - 2;

/** The taps at offsets 1 to `reach` that bring the responses closest to the aim, by weighted least squares. */
function fitPairs(responses: number[], reach: number): number[] {
  const weights = frequencies.map((frequency) => (frequency < flatBand ? 1 : upperWeight));
  const aims = frequencies.map((frequency) => Math.cos(Math.PI * Math.max(0, frequency - flatBand)) ** 2);
  const rows = frequencies.length;
  const design = new Float64Array(rows * reach).map((_, i) => {
    const row = Math.floor(i / reach);
    return weights[row] * responses[row] * pairGain((i % reach) + 1, frequencies[row]);
  });
  const inverse = pinvSync({ data: design, rows, columns: reach }, { threads: 1 }).data;
  return Array.from({ length: reach }, (_, pair) =>
    aims.reduce((sum, aim, row) => sum + inverse[pair * rows + row] * weights[row] * (aim - responses[row]), 0),
  );
}

/** The shortest filter on the output's pixels that undoes the aperture's blur. Its taps sum to 1. */
export function equalizerFor(aperture: Aperture, factor: number): Float64Array {
  checkEqualizable(aperture, 0.5 / factor);
  const responses = frequencies.map((frequency) => responseOnPixels(aperture, factor, frequency));
  for (let reach = shortestReach; reach <= longestReach; reach++) {
    const pairs = fitPairs(responses, reach);
    const gainAt = (frequency: number): number =>
      pairs.reduce((sum, tap, i) => sum + tap * pairGain(i + 1, frequency), 1);
    if (frequencies.some((f, i) => f < flatBand && Math.abs(gainAt(f) * responses[i] - 1) > flatness)) continue;
    const taps = Float64Array.of(
      ...pairs.toReversed(),
      pairs.reduce((centre, tap) => centre - 2 * tap, 1),
      ...pairs,
    );
    checkAmplification(Math.hypot(...taps), 'Equalising this aperture', advice);
    return taps;
  }
  throw new DeblurError('ILL_CONDITIONED', `The aperture's response is too uneven to be equalised. ${advice}`);
}
