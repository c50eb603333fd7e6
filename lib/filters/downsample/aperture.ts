import { DeblurError, invalid } from '../../core/errors.js';
import { isRecord, number, type Rule } from '../../core/options.js';

/**
 * The even weighting over which a sample is integrated, along one axis. Lengths are in any one unit and frequencies in
 * cycles per that unit; for images it is the pixel of the input.
 */
export interface Aperture {
  /** The weight at a distance from the sample. Its integral is 1. */
  weight(x: number): number;
  /** The Fourier transform of the weight: the share of a frequency's amplitude that comes through. It is 1 at 0. */
  response(frequency: number): number;
  /** How far from the sample the weight ends. Left out, it is 8 sample spacings. */
  reach?: number;
}

const defaultReachInSpacings = 8;

/** Wraps a user's function so that each of its values is checked. */
export function finiteValued(source: (x: number) => number, name: string): (x: number) => number {
  if (typeof source !== 'function') throw invalid('INVALID_OPTION', name, 'a function', source);
  return (x) => {
    const value = source(x);
    if (!Number.isFinite(value)) throw invalid('INVALID_OPTION', `${name}(${x})`, 'a finite number', value);
    return value;
  };
}

export const apertureRule: Rule<Aperture> = (value, name) => {
  if (!isRecord(value) || typeof value.weight !== 'function' || typeof value.response !== 'function') {
    throw invalid('INVALID_OPTION', name, 'an aperture, such as aperture.rectangle({ width })', value);
  }
  return {
    weight: finiteValued(value.weight.bind(value), `${name}.weight`),
    response: finiteValued(value.response.bind(value), `${name}.response`),
    reach: value.reach === undefined ? undefined : number({ above: 0 })(value.reach, `${name}.reach`),
  };
};

export const reachOf = (aperture: Aperture, spacing: number): number =>
  aperture.reach ?? defaultReachInSpacings * spacing;

/** The share of the weight in each of `count` equal cells between −`reach` and `reach`. */
export function cellShares(aperture: Aperture, reach: number, count: number): Float64Array {
  const cells = new Float64Array(count).map((_, i) => aperture.weight(reach * ((2 * i + 1) / count - 1)));
  const sum = cells.reduce((total, cell) => total + cell);
  if (!(sum > 0)) throw new DeblurError('INVALID_OPTION', `aperture.weight must have a positive area within ±${reach}`);
  return cells.map((cell) => cell / sum);
}

/** Enough to place any edge or kink within a four-thousandth of the aperture's width. */
const cellCount = 4096;

/** The running integral of the weight, from 0 at −`reach` to 1 at `reach`, at even steps. */
export function runningIntegral(aperture: Aperture, reach: number): Float64Array {
  const sums = new Float64Array(cellCount + 1);
  for (const [i, share] of cellShares(aperture, reach, cellCount).entries()) sums[i + 1] = sums[i] + share;
  return sums;
}

/** A response under this is a zero for all that equalising could do with it. */
const leastResponse = 1e-6;
const searchSteps = 512;

/** The lowest frequency under `band` at which the response is zero or negative, if there is one. */
export function firstZero(aperture: Aperture, band: number): number | undefined {
  const at = (step: number): number => aperture.response((band * step) / searchSteps);
  for (let step = 0; step < searchSteps; step++) {
    // A zero that touches the axis between two steps shows as a dip whose parabola reaches the axis.
    const [before, here, after] = [at(step - 1), at(step), at(step + 1)];
    const isDip = here < before && here <= after;
    const least = isDip ? here - (after - before) ** 2 / (8 * (before - 2 * here + after)) : here;
    if (least < leastResponse) return (band * step) / searchSteps;
  }
  return undefined;
}

/** Equalising divides by the response, so that may have no zero inside the band. On its edge it may. */
export function checkEqualizable(aperture: Aperture, band: number): void {
  const zero = firstZero(aperture, band);
  if (zero === undefined) return;
  throw new DeblurError(
    'ILL_CONDITIONED',
    `The aperture's response falls to zero at frequency ${zero.toPrecision(3)}, inside the band up to ` +
      `${band.toPrecision(3)}, so it cannot be equalised. Use a narrower aperture, or equalize: false`,
  );
}
