import { allocate } from '../core/allocate.js';
import { DeblurError } from '../core/errors.js';
import { sum } from '../core/helpers.js';
import { host } from '../core/host.js';
import type { Job } from '../core/job.js';
import { checkLimit } from '../core/limits.js';
import { gaussPoint, meanOverPixel, overPixel } from './canvas.js';
import { interpolate, leadingLight, pinholeOf, signalAlong } from './detection.js';
import { checkMicroscope, deepest, type Microscope, type MicroscopeOptions } from './optics.js';
import { axialUnit, bestFocus, lateralUnit, perDepth, raysFor, type Spokes } from './pupil.js';
import type { StackPsf } from './types.js';
import { harmonicsIn } from './wavefront.js';

/** A larger PSF slows a restoration more than its faint rim helps it. */
const mostDefaultReach = { across: 90, deep: 40 };
/** Of products in the integral: a few seconds. */
const mostWork = 4e9;
/** Aberrations that are not round take an integral for each harmonic, and may take so many times that. */
const unevenAllowance = 10;

type Sides = { size: number; slices: number };

/** Those that are given, or else those that hold the light. */
export function sidesOf(optics: Microscope): Sides {
  const { numericalAperture, immersionIndex, sampleIndex, depth, pixelSize, sliceSpacing } = optics;
  const { kind, sheetThickness = Infinity } = optics;
  const light = leadingLight(optics);
  const scans = kind === 'confocal' || kind === 'two-photon';
  const smear = 2 * depth * Math.abs(1 - sampleIndex / immersionIndex) * (numericalAperture / immersionIndex) ** 2;
  const deep = optics.slices
    ? (optics.slices >> 1) * sliceSpacing
    : Math.min((scans ? 4 : 16) * axialUnit(light) + smear, 1.5 * sheetThickness);
  // The rays at the very rim carry little light far.
  const slope = Math.tan(Math.asin((0.96 * numericalAperture) / immersionIndex));
  const cone = deep * slope + 8 * lateralUnit(light);
  const wide = scans ? Math.min(cone, 8 * (lateralUnit(light) + pinholeOf(optics) / 2)) : cone;
  return {
    size: optics.size ?? 2 * Math.min(Math.ceil(wide / pixelSize), mostDefaultReach.across) + 1,
    slices: optics.slices ?? 2 * Math.min(Math.ceil(deep / sliceSpacing), mostDefaultReach.deep) + 1,
  };
}

/** Writes the mean over each pixel. `step` is that of the spokes' radii, in pixels. */
function drawSlice(spokes: Spokes, step: number, cells: number, size: number, out: Float64Array): void {
  const profiles = spokes.map((spoke) => interpolate(spoke, step));
  const [reach, middle] = [size >> 1, out.length >> 1];
  if (spokes.length === 1) {
    for (let y = 0; y <= reach; y++) {
      for (let x = y; x <= reach; x++) {
        const value = Math.max(0, overPixel(profiles[0], x, y, cells));
        for (const offset of [y * size + x, y * size - x, x * size + y, x * size - y])
          out[middle + offset] = out[middle - offset] = value;
      }
    }
    return;
  }
  const valueAt = (x: number, y: number): number => {
    const radius = Math.sqrt(x * x + y * y);
    const place = (1 + Math.atan2(-y, x) / (2 * Math.PI)) * spokes.length;
    const spoke = Math.floor(place);
    const before = profiles[spoke % spokes.length](radius);
    return before + (place - spoke) * (profiles[(spoke + 1) % spokes.length](radius) - before);
  };
  for (let i = 0; i < out.length; i++)
    out[i] = Math.max(0, meanOverPixel(valueAt, (i % size) - reach, Math.floor(i / size) - reach, cells));
}

/** It pauses after each slice. */
type Drawing = Generator<void, StackPsf<Float64Array>>;

function* drawPoint(optics: Microscope, { size, slices }: Sides, work: number): Drawing {
  const { pixelSize, sliceSpacing, sheetThickness = Infinity } = optics;
  const light = leadingLight(optics);
  const step = lateralUnit(light) / 8;
  const outermost = (Math.SQRT2 * size * pixelSize + pinholeOf(optics)) / 2;
  const count = Math.ceil(outermost / step) + 4;
  const focus = bestFocus(light);
  const defocus = (slices * sliceSpacing) / 2 + Math.abs(focus - optics.depth);
  const layers = Math.ceil((3 * sliceSpacing) / Math.min(axialUnit(light), 2 * sheetThickness));
  // A ray's phase costs about as much as 50 radii.
  const products = (count + 50) * raysFor(light, outermost, defocus) * (2 * layers * slices + 50);
  if (products > work) {
    const extent = [size * pixelSize, slices * sliceSpacing].map((side) => `${Number(side.toPrecision(3))} µm`);
    const message = `A PSF ${extent[0]} wide and ${extent[1]} deep is too large for this aperture; lengths are in micrometres`;
    throw new DeblurError('INVALID_OPTION', message);
  }
  const harmonics = 2 * harmonicsIn(light.aberrations) + 1;
  if (harmonics * products > unevenAllowance * mostWork)
    throw new DeblurError('INVALID_OPTION', 'These aberrations are too strong for a PSF so large; give a smaller size');
  const signalAt = signalAlong(optics, { step, count }, focus, defocus);
  const cells = Math.ceil((3 * pixelSize) / lateralUnit(light));

  const data = allocate(Float64Array, size * size * slices);
  for (let slice = 0; slice < slices; slice++) {
    const spokes = Array.from({ length: 2 * layers }, (_, layer) =>
      signalAt((slice - (slices >> 1) + gaussPoint(layer, layers)) * sliceSpacing),
    ).reduce((all, one) => all.map((spoke, at) => spoke.map((value, i) => value + one[at][i])));
    drawSlice(spokes, step / pixelSize, cells, size, data.subarray(slice * size * size, (slice + 1) * size * size));
    yield;
  }
  const total = sum(data);
  for (let i = 0; i < data.length; i++) data[i] /= total;
  const voxelSize = { x: pixelSize, y: pixelSize, z: sliceSpacing };
  return { data, width: size, height: size, slices, channels: 1, metadata: { voxelSize } };
}

/** How deep in the specimen a slice of the stack is in focus. In a medium of lower index the focus moves less than the objective. */
export function depthsOf(optics: Microscope): (slice: number) => number {
  const { travel } = perDepth(optics);
  return (slice) => Math.min(optics.depth + (slice * optics.sliceSpacing) / travel, deepest);
}

/** From one layer to the next the wavefront's error grows by so many radians, or by this share of itself if that is more. */
const layerStep = { radians: 0.25, share: 0.2 };

/** The slices that get a PSF of their own: the first, the last, and as few as will do between. */
function layersOf(optics: Microscope, depthAt: (slice: number) => number): number[] {
  const last = (optics.stackSlices ?? 1) - 1;
  const rate = perDepth(optics).error;
  const errorAt = (slice: number): number => rate * depthAt(slice);
  if (errorAt(last) - errorAt(0) < layerStep.radians / 5) return [last / 2];
  const slices = [0];
  for (let slice = 1, error = errorAt(0); slice < last; slice++) {
    if (errorAt(slice + 1) - error < Math.max(layerStep.radians, layerStep.share * error)) continue;
    slices.push(slice);
    error = errorAt(slice);
  }
  return [...slices, last];
}

function* draw(options: MicroscopeOptions): Drawing {
  const optics = checkMicroscope(options);
  const depthAt = depthsOf(optics);
  const layers = layersOf(optics, depthAt);
  const sides = sidesOf({ ...optics, depth: depthAt(layers[layers.length - 1]) });
  checkLimit('psfSize', Math.max(sides.size, sides.slices), 'The size of this PSF');
  checkLimit('pixels', sides.size ** 2 * sides.slices * layers.length, 'The number of voxels in this PSF');
  const work = mostWork / Math.sqrt(layers.length);
  const byDepth: { slice: number; psf: StackPsf<Float64Array> }[] = [];
  for (const slice of layers)
    byDepth.push({ slice, psf: yield* drawPoint({ ...optics, depth: depthAt(slice) }, sides, work) });
  return byDepth.length > 1 && sides.slices > 1
    ? { ...byDepth[byDepth.length >> 1].psf, byDepth }
    : byDepth[byDepth.length >> 1].psf;
}

/**
 * A microscope's PSF in Gibson and Lanni's scalar model, at any aperture, integrated over each voxel. The middle slice is
 * where the point is brightest, and later slices are focused deeper in the specimen.
 */
export function microscope(options: MicroscopeOptions): StackPsf<Float64Array> {
  for (const drawing = draw(options); ; ) {
    const { done, value } = drawing.next();
    if (done) return value;
  }
}

/** The same as a step of a job. One with aberrations and many depths takes a minute, so the event loop turns meanwhile. */
export async function drawMicroscope(job: Job, options: MicroscopeOptions): Promise<StackPsf<Float64Array>> {
  for (const drawing = draw(options); ; ) {
    const { done, value } = drawing.next();
    if (done) return value;
    await new Promise<void>((resolve) => host.soon(resolve));
    job.progress(0);
  }
}
