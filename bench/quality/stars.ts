// Simulated skies: star fields, galaxies, and the linearity of their stars; and PSFs from beads. No constant was set on these seeds.
import { choose, convolve, deconvolve, measurePsf, psf, type Volume } from '../../lib/index.js';
import { type Company, galaxy, ladder, lightKept, observed, psnrOfRoots, ring } from '../../test/support/skies.js';
import {
  drawProfile,
  drawVolume,
  exposed,
  loneStars,
  photometry,
  points,
  relativeDistance,
  type Sides,
  seeing,
  starField,
} from '../../test/support/stacks.js';
import { median, printTable } from '../support/table.js';

const [side, sky] = [384, 300];
const seeds = [11, 12, 13];
const kernel = drawProfile(seeing(), 41);

async function measure(profile: typeof ring, count: number, seed: number): Promise<number[]> {
  const { image, stars } = starField({ side, count, seed, profile });
  const found = await measurePsf(image);
  const sharp = await deconvolve(image, found);
  const lone = loneStars(stars, side).map((star) => ({
    flux: photometry(sharp, star, sky).flux / star.flux,
    width: photometry(sharp, star, sky).width / photometry(image, star, sky).width,
  }));
  return [
    100 * relativeDistance(found, drawProfile(profile, 61)),
    median(lone.map(({ width }) => width)),
    100 * Math.max(...lone.map(({ flux }) => Math.abs(flux - 1))),
    (sky - sharp.data.reduce((a, b) => Math.min(a, b))) / Math.sqrt(sky),
  ];
}

async function fields(): Promise<void> {
  const rows: (string | number)[][] = [];
  const cases: [string, typeof ring, number][] = [
    ['2.4 px wide', seeing(2.4), 80],
    ['3.4 px', seeing(), 80],
    ['5 px', seeing(5), 80],
    ['3.4 px', seeing(), 12],
    ['3.4 px', seeing(), 250],
    ['rings of 16 px', ring, 40],
  ];
  for (const [name, profile, count] of cases) {
    const all: number[][] = [];
    for (const seed of seeds) all.push(await measure(profile, count, seed));
    rows.push([`${count} stars, ${name}`, ...all[0].map((_, i) => Math.max(...all.map((one) => one[i])))]);
  }
  printTable(['the worst field', 'PSF, %', 'width', 'flux, %', 'deepest pixel, σ'], rows);
}

async function galaxies(): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const count of [0, 12]) {
    for (const seed of seeds) {
      const { image, truth } = observed(
        192,
        galaxy(192, seed),
        starField({ side: 192, count, seed }).stars,
        kernel,
        seed,
      );
      const score = async (choice: object): Promise<number> =>
        psnrOfRoots(await deconvolve(image, kernel, { choices: [{ method: 'richardson-lucy', ...choice }] }), truth);
      const plain: number[] = [];
      for (const rounds of [4, 6, 8, 11, 15, 20, 30, 45, 60]) plain.push(await score({ rounds }));
      rows.push([
        `${count} stars, seed ${seed}`,
        psnrOfRoots(image, truth),
        Math.max(...plain),
        await score({ sky: true }),
      ]);
    }
  }
  printTable(['galaxy, dB', 'as taken', 'plain Richardson–Lucy at its best', 'as a sky'], rows);
}

/** Four frames, each with its own noise, in which the bright objects fade to 70%. The values are chosen on the first. */
async function linearity(company: Company, isRestored = true): Promise<(string | number)[]> {
  const frames = [0, 1, 2, 3].map((frame) =>
    ladder(company, { across: 24, seed: seeds[0], frame, brightness: 1 - frame / 10 }),
  );
  const choices = await choose(frames[0].image, kernel);
  const kept: number[][] = [];
  for (const frame of frames)
    kept.push(lightKept(isRestored ? await deconvolve(frame.image, kernel, { choices }) : frame.image, frame));
  const steps = kept
    .slice(1)
    .flatMap((now, frame) => now.map((share, decade) => Math.abs(share / kept[frame][decade] - 1)));
  return [
    isRestored ? company : `${company}, as taken`,
    ...kept[0].map((share) => 100 * share),
    100 * Math.max(...steps),
  ];
}

/** The share of the truth's light that is restored within 4 px and 4 slices of its beads. */
function lightAtBeads({ data, width, height }: Volume, truth: Volume, offset: number): number {
  const near = new Set<number>();
  let total = 0;
  for (const [at, value] of truth.data.entries()) {
    total += value - offset;
    for (let i = 0; value > offset && i < 9 ** 3; i++)
      near.add(at + (i % 9) - 4 + width * ((Math.floor(i / 9) % 9) - 4 + height * (Math.floor(i / 81) - 4)));
  }
  return [...near].reduce((light, at) => light + ((data[at] ?? offset) - offset), 0) / total;
}

async function beads(): Promise<void> {
  const sides: Sides = [96, 96, 40];
  const optics = {
    numericalAperture: 1.3,
    wavelength: 0.52,
    immersionIndex: 1.515,
    pixelSize: 0.1,
    sliceSpacing: 0.25,
  };
  const lattice = drawVolume(sides, (x, y, z) => Number(x % 26 === 22 && y % 26 === 22 && z === 19));
  const cases: [string, Volume, object, number][] = [
    ['12 at random', points(sides, 12, seeds[0]), {}, 3000],
    ['the same, dim', points(sides, 12, seeds[0]), {}, 300],
    ['9 in a lattice of 2.6 µm, aberrated', lattice, { sampleIndex: 1.4, depth: 8 }, 1500],
  ];
  const rows: (string | number)[][] = [];
  for (const [name, scene, aberration, peak] of cases) {
    const blur = psf.microscope({ ...optics, ...aberration, size: 63, slices: 41 });
    const { stack, truth } = exposed(scene, await convolve(scene, blur, { boundary: 'zero' }), sides, {
      peak,
      seed: seeds[0],
    });
    const kept = async (kernel: Volume): Promise<number> =>
      100 * lightAtBeads(await deconvolve(stack, kernel, { background: 100 }), truth, 100);
    rows.push([name, String(peak), await kept(await measurePsf(stack)), await kept(blur)]);
  }
  printTable(['beads: light kept, %', 'photons at the peak', 'measured PSF', 'true PSF'], rows, 0);
}

export async function run(): Promise<void> {
  await fields();
  await beads();
  await galaxies();
  printTable(
    ['light kept, %', '1e3 to 1e4 counts', 'to 1e5', 'to 1e6', 'largest change between frames'],
    [await linearity('alone', false), await linearity('alone'), await linearity('star'), await linearity('galaxy')],
  );
}
