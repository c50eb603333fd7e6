import { sinc } from '../../core/helpers.js';
import { checkOptions, number } from '../../core/options.js';
import type { Aperture } from './aperture.js';

export interface WidthOptions {
  /** From edge to edge. Wider lets less aliasing through, and blurs more. */
  width: number;
}

export interface NotchOptions {
  /** The distance between samples. For `downsample` it is the factor. */
  spacing: number;
  /** The frequency of the pattern to remove, or of the moiré that it makes: the aperture is the same for both. */
  frequency: number;
  /** The width of the rectangle that smooths the aperture, which is `2 * spacing + width` wide in all. */
  width: number;
}

export interface GaussianApertureOptions {
  /** The standard deviation. */
  sigma: number;
}

/** Lengths stay well inside the range of doubles, so that their products and reciprocals do too. */
const length = number({ min: 1e-100, max: 1e100 });

/** 1 inside, 0 outside, and a half on the edge, so that touching apertures add up to a constant. */
const inside = (x: number, reach: number): number => (1 + Math.sign(reach - Math.abs(x))) / 2;

/** A slit, or a sensor's pixel: the plain mean over `width`. Its aliasing depends sharply on that width. */
export function rectangle(options: WidthOptions): Required<Aperture> {
  const { width } = checkOptions(options, {}, { width: length });
  return {
    reach: width / 2,
    weight: (x) => inside(x, width / 2) / width,
    response: (frequency) => sinc(frequency * width),
  };
}

/**
 * The aperture of Tanaka, Watanabe, Hashimoto, Kato and Ohteru, "Window functions in image processing and their effect
 * on aliasing noise". Its response is zero at every frequency that sampling folds onto `frequency`, and its weight is
 * nowhere negative.
 */
export function notch(options: NotchOptions): Required<Aperture> {
  const rules = { spacing: length, frequency: number({ min: 0, max: 1e100 }), width: length };
  const { spacing, frequency, width } = checkOptions(options, {}, rules);
  const kept = Math.abs(frequency - Math.round(frequency * spacing) / spacing);
  // The integral from 0 to t of the unsmoothed aperture, sin(2π·kept·(spacing − |x|)), as a product that holds at 0.
  const integral = (t: number): number => {
    const near = Math.min(Math.abs(t), spacing);
    const far = 2 * spacing - near;
    return Math.sign(t) * near * far * sinc(kept * near) * sinc(kept * far);
  };
  const area = 2 * integral(spacing) * width;
  const zeros = (f: number): number => sinc((f - kept) * spacing) * sinc((f + kept) * spacing);
  return {
    reach: spacing + width / 2,
    weight: (x) => Math.max(0, integral(x + width / 2) - integral(x - width / 2)) / area,
    response: (f) => (zeros(f) / zeros(0)) * sinc(f * width),
  };
}

/** The Hamming window, 0.54 + 0.46·cos(2πx / width). Past `2 / width` its response stays under 0.8%. */
export function hamming(options: WidthOptions): Required<Aperture> {
  const { width } = checkOptions(options, {}, { width: length });
  const ripple = 0.46 / 0.54;
  return {
    reach: width / 2,
    weight: (x) => (inside(x, width / 2) * (1 + ripple * Math.cos((2 * Math.PI * x) / width))) / width,
    response: (f) => sinc(f * width) + (ripple / 2) * (sinc(f * width - 1) + sinc(f * width + 1)),
  };
}

/** A Gaussian spot. Its response has no zeros and no ripples. */
export function gaussian(options: GaussianApertureOptions): Required<Aperture> {
  const { sigma } = checkOptions(options, {}, { sigma: length });
  return {
    reach: 6 * sigma,
    weight: (x) => Math.exp(-0.5 * (x / sigma) ** 2) / (sigma * Math.sqrt(2 * Math.PI)),
    response: (frequency) => Math.exp(-2 * (Math.PI * sigma * frequency) ** 2),
  };
}
