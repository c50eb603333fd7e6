import type { Plane } from '../core/image.js';
import { momentsOf } from '../psf/kernel.js';
import type { FoundKernel } from './shake/search.js';

/** From 0 at no excess, through 0.63 at `scale`, towards 1. */
const saturate = (excess: number, scale: number): number => (excess > 0 ? 1 - Math.exp(-excess / scale) : 0);

/** 0 at `from`, 1 at `to`, linear between and level beyond. */
const ramp = (value: number, from: number, to: number): number =>
  Math.min(Math.max((value - from) / (to - from), 0), 1);

/** Of a parametric model, from its spectral score. Right models mostly score over 100, and sharp pictures under 25. */
export const confidenceOfScore = (score: number): number => saturate(score, 50);

/** The evidence that a sharp picture's own softness can give a kernel of this spread, in nats a pixel. */
const sharpEvidence = (spread: number): number => Math.max(0.02, 0.1 / Math.max(spread, 1.3));

/**
 * Of a free-form kernel. It is 0 when the evidence is no more than a sharp picture's. Evidence says that there is blur,
 * but a wrong kernel has nearly as much of it as the right one. What marks wrong kernels is that the two searches
 * disagreed, above all on a picture that is only a few kernels wide.
 */
export function confidenceOfKernel(kernel: FoundKernel, evidence: number, grey: Plane): number {
  const { spread } = momentsOf(kernel);
  const disagreement = ramp(kernel.agreement, 0.99, 0.93);
  const scarcity = ramp(Math.sqrt(grey.width * grey.height) / spread, 55, 30);
  return saturate(evidence - sharpEvidence(spread), 0.04) * (1 - disagreement * (0.25 + 0.5 * scarcity));
}

/** Under this confidence a free-form kernel is tried out before it is believed. */
export const beyondDoubt = 0.9;

/** The confidence of a doubtful kernel, once `tryKernel` has shown what it does to the evenness of the gradients. */
export function confidenceAfterTrial(confidence: number, evenness: number): number {
  const [cleared, condemned] = [ramp(evenness, 0.83, 0.78), ramp(evenness, 0.91, 0.96)];
  return Math.max(confidence + condemned * Math.min(0, 0.13 - confidence), 0.6 * cleared);
}
