import type { CheckedImage, Region } from '../../core/image.js';
import type { Job } from '../../core/job.js';
import { allocate, typeMaximum } from '../../core/samples.js';

/** A window of a picture, as the fit of a field sees it. Gradients are two planes: along x, then along y. */
export interface Sample extends Region {
  frameWidth: number;
  frameHeight: number;
  sharp: Float32Array;
  blurred: Float32Array;
  /** 1 where the blurred gradients count. */
  weight: Float32Array;
  /** Of the sharp gradients. */
  variance: Float32Array;
}

export interface Reading {
  /** The sample value that counts as 1. */
  unit: number;
  /** The size of the sample over that of the region, at most 1. */
  scale?: number;
  /** Pixels of no weight added on each side, from which light came in. */
  margin?: number;
}

/** Reads a region as blurred gradients. The sharp ones start as zeros. */
export async function readSample(job: Job, image: CheckedImage, region: Region, reading: Reading): Promise<Sample> {
  const { unit, scale = 1, margin = 0 } = reading;
  const scaled = (length: number): number => Math.max(1, Math.round(length * scale));
  const [width, height] = [scaled(region.width) + 2 * margin, scaled(region.height) + 2 * margin];
  const [sharp, blurred, weight, variance] = [2, 2, 1, 1].map((planes) =>
    allocate(Float32Array, planes * width * height),
  );
  const sample = {
    left: Math.round(region.left * scale) - margin,
    top: Math.round(region.top * scale) - margin,
    width,
    height,
    frameWidth: scaled(image.width),
    frameHeight: scaled(image.height),
    sharp,
    blurred,
    weight,
    variance,
  };
  const clip = typeMaximum(image.data) ?? Number.MAX_VALUE;
  await job.part(0, 0).run('readGradients', { image, region, sample, margin, unit, clip });
  return sample;
}
