// A PSF that is refined on the specimen, and one that changes with depth. Nothing was tuned on this seed.
import { convolve, deconvolve, psf, refinePsf, type Volume } from '../../lib/index.js';
import { depthsOf } from '../../lib/psf/microscope.js';
import { checkMicroscope } from '../../lib/psf/optics.js';
import { exposed, type Sides, specimen } from '../../test/support/stacks.js';
import { beads, type Draw, dense, gainOf, observed } from '../support/microscope.js';
import { printTable } from '../support/table.js';
import { optics } from '../support/workload.js';

const seed = 11;
const nominal = { ...optics, size: 63, slices: 41 };
const wave = 2 * Math.PI;

async function refined(): Promise<void> {
  const cases: [string, Draw, number, Record<number, number>][] = [
    ['beads and filaments', beads, 1500, {}],
    ['', beads, 1500, { 9: 0.12 * wave }],
    ['', beads, 100, { 9: -0.12 * wave }],
    ['', beads, 1500, { 5: 0.06 * wave, 8: -0.05 * wave, 9: 0.08 * wave }],
    ['a nucleus', dense, 2000, {}],
    ['', dense, 2000, { 9: 0.12 * wave }],
  ];
  const inWaves = (terms: Record<number, number> = {}): string =>
    Object.entries(terms)
      .map(([term, radians]) => `${term}: ${(radians / wave).toFixed(3)}`)
      .join(', ') || 'none';
  const rows: (string | number)[][] = [];
  for (const [name, draw, peak, aberrations] of cases) {
    const actual = psf.microscope({ ...nominal, aberrations });
    const pair = await observed(draw, actual, peak, seed);
    const found = await refinePsf(pair.stack, nominal);
    const gains: number[] = [];
    for (const kernel of [psf.microscope(nominal), found.psf, actual])
      gains.push(gainOf(await deconvolve(pair.stack, kernel), pair));
    rows.push([name, String(peak), inWaves(aberrations), inWaves(found.optics.aberrations), ...gains]);
  }
  printTable(['gain, dB', 'photons', 'waves, by term', 'found', 'nominal', 'refined', 'true PSF'], rows, 1);
}

/** The truth has a PSF for every slice. */
async function byDepth(): Promise<void> {
  const sides: Sides = [96, 96, 48];
  const watery = { ...nominal, sampleIndex: 1.36, size: 47, slices: 31 };
  const modelled = psf.microscope({ ...watery, stackSlices: sides[2] });
  const every = Array.from({ length: sides[2] }, (_, slice) => ({
    slice,
    psf: psf.microscope({ ...watery, depth: depthsOf(checkMicroscope(watery))(slice) }),
  }));
  const scene = specimen(sides, 200, 15, seed);
  const zero = { boundary: 'zero' } as const;
  const seenThrough = async (kernel: typeof modelled) =>
    exposed(scene, await convolve(scene, kernel, zero), sides, { seed });
  const actual = { ...every[0].psf, byDepth: every };
  const pair = await seenThrough(actual);
  const results: Volume[] = [];
  for (const kernel of [psf.microscope({ ...watery, sampleIndex: undefined }), every[24].psf, modelled, actual])
    results.push(await deconvolve(pair.stack, kernel));
  const rows: (string | number)[][] = [];
  for (const front of [0, 12, 24, 36]) {
    const slab = (volume: Volume): Volume => ({
      ...volume,
      data: volume.data.slice(96 * 96 * front, 96 * 96 * (front + 12)),
    });
    const own = await deconvolve(pair.stack, every[front + 6].psf);
    const inSlab = { stack: slab(pair.stack), truth: slab(pair.truth) };
    rows.push([`${front} to ${front + 11}`, ...[...results, own].map((result) => gainOf(slab(result), inSlab))]);
  }
  const layers = `${modelled.byDepth?.length} layers`;
  printTable(
    ['gain in slices, dB', 'nominal', 'the middle PSF', layers, 'all 48 true PSFs', "the slab's own PSF"],
    rows,
    1,
  );
}

export async function run(): Promise<void> {
  await refined();
  await byDepth();
}
