import type { Plane } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import { allocate } from '../../core/samples.js';
import { startingPsf } from './stack.js';

/** What is known of G = H·F. Values are scaled so that the images reach about 1. */
export interface Problem {
  /** The blurred frames, one after another. */
  frames: Float64Array;
  count: number;
  support: Plane<Uint8Array>;
  psfSize: number;
  low: number;
  high: number;
  /** `'free'` leaves the scale to the two levels. */
  gauge: 'sum' | 'centre' | 'free';
}

/** The neighbours that a PSF is drawn towards are within this many pixels. Wider is steadier, and blurs changes in H. */
const reach = 2;
/** Gradient steps of a half-step. Each starts from the last, so few are needed. */
const psfSteps = 20;

export const supportSize = ({ support }: Problem): number => support.data.reduce((sum, on) => sum + on, 0);

/** What a gauge holds at 1. */
export const gaugeOf = (psf: Float64Array, size: number, gauge: Problem['gauge']): number =>
  gauge === 'centre' ? psf[(size >> 1) * (size + 1)] : psf.reduce((sum, tap) => sum + tap);

/** Images and PSFs on their way to explaining the frames, with the two half-steps that move them. */
export class Estimate {
  readonly images: Float64Array;
  /** One for each pixel. */
  readonly psfs: Float64Array;
  /** The root mean square of G − H·F after each round. */
  readonly history: number[] = [];
  /** The same, now. */
  residual = Infinity;

  constructor(
    readonly job: Job,
    readonly problem: Problem,
    from?: Estimate,
  ) {
    const { frames, support, psfSize, gauge } = problem;
    this.images = allocate(Float64Array, frames.length);
    this.psfs = allocate(Float64Array, support.data.length * psfSize ** 2);
    if (from) {
      this.images.set(from.images);
      this.psfs.set(from.psfs);
      this.history.push(...from.history);
      this.residual = from.residual;
      return;
    }
    const psf = startingPsf(psfSize);
    const scale = gaugeOf(psf, psfSize, gauge);
    const scaled = psf.map((tap) => tap / scale);
    for (let start = 0; start < this.psfs.length; start += psf.length) this.psfs.set(scaled, start);
    this.setImages(frames, scale / gaugeOf(psf, psfSize, 'sum'));
  }

  copy(): Estimate {
    return new Estimate(this.job, this.problem, this);
  }

  /** Takes `values` times `scale`, clipped to the range and the support. */
  setImages(values: Float64Array, scale = 1): void {
    const { support, low, high } = this.problem;
    for (let i = 0; i < values.length; i++) {
      this.images[i] = support.data[i % support.data.length] * Math.min(high, Math.max(low, values[i] * scale));
    }
  }

  /** Moves every pixel to the nearer of the two levels. */
  roundImages(): void {
    const { low, high } = this.problem;
    for (let i = 0; i < this.images.length; i++) this.images[i] = this.images[i] > (low + high) / 2 ? high : low;
    this.setImages(this.images);
  }

  /** Runs a native operation on the model. One of hundreds has no progress of its own. */
  run(operation: string, args: object): Promise<void> {
    return this.job.part(0, 0).run(operation, { ...this.problem, images: this.images, psfs: this.psfs, ...args });
  }

  /** A positive `push` drives pixels towards the ends of the range, a negative one towards its middle. */
  async fitImages(push: number, steps: number): Promise<void> {
    const meanSquare = new Float64Array(1);
    await this.run('fitImages', { push, steps, meanSquare });
    this.residual = Math.sqrt(meanSquare[0]);
  }

  /** `likeness` draws each PSF towards its neighbours. */
  fitPsfs(likeness: number, steps = psfSteps): Promise<void> {
    return this.run('fitPsfs', { likeness, reach, steps });
  }

  /** Measures the residual, and ends a round. */
  async record(): Promise<void> {
    await this.fitImages(0, 0);
    this.history.push(this.residual);
  }
}
