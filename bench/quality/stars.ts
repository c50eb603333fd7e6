// Simulated skies: star fields, galaxies, and the linearity of their stars. Nothing was tuned on these seeds.
import { choose, deconvolve, measurePsf } from '../../lib/index.js';
import { type Company, galaxy, ladder, lightKept, observed, psnrOfRoots } from '../../test/support/skies.js';
import { drawProfile, loneStars, photometry, relativeDistance, seeing, starField } from '../../test/support/stacks.js';
import { median, printTable } from '../support/table.js';

const [side, sky] = [384, 300];
const seeds = [11, 12, 13];
const kernel = drawProfile(seeing(), 41);

async function measure(fwhm: number, count: number, seed: number): Promise<number[]> {
  const profile = seeing(fwhm);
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
  for (const [fwhm, count] of [
    [2.4, 80],
    [3.4, 80],
    [5, 80],
    [3.4, 12],
    [3.4, 250],
  ]) {
    const all: number[][] = [];
    for (const seed of seeds) all.push(await measure(fwhm, count, seed));
    rows.push([`${count} stars, ${fwhm} px wide`, ...all[0].map((_, i) => Math.max(...all.map((one) => one[i])))]);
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
async function linearity(company: Company): Promise<(string | number)[]> {
  const frames = [0, 1, 2, 3].map((frame) =>
    ladder(company, { across: 24, seed: seeds[0], frame, brightness: 1 - frame / 10 }),
  );
  const choices = await choose(frames[0].image, kernel);
  const kept: number[][] = [];
  for (const frame of frames) kept.push(lightKept(await deconvolve(frame.image, kernel, { choices }), frame));
  const steps = kept
    .slice(1)
    .flatMap((now, frame) => now.map((share, decade) => Math.abs(share / kept[frame][decade] - 1)));
  return [company, ...kept[0].map((share) => 100 * share), 100 * Math.max(...steps)];
}

export async function run(): Promise<void> {
  await fields();
  await galaxies();
  printTable(
    ['light kept, %', '1e3 to 1e4 counts', 'to 1e5', 'to 1e6', 'largest change between frames'],
    [await linearity('alone'), await linearity('star'), await linearity('galaxy')],
  );
}
