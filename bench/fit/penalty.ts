// Fits `roughnessLaw` of lib/restore/penalty.ts, from the best roughness of simulated stacks. It prints the law, and writes nothing.
import { bestOf } from '../../lib/core/helpers.js';
import { choose, deconvolve, psf } from '../../lib/index.js';
import { roughnessLaw } from '../../lib/restore/penalty.js';
import { beads, dense, gainOf, observed } from '../support/microscope.js';
import { mean, printTable } from '../support/table.js';
import { optics } from '../support/workload.js';

const factors = [1 / 9, 1 / 3, 1, 3, 9];
const seed = 1;

export async function run(): Promise<void> {
  const kernels = [
    psf.microscope({ ...optics, size: 63, slices: 41 }),
    psf.microscope({ ...optics, kind: 'confocal' }),
  ];
  const points: { logRatio: number; logBest: number; loss: number }[] = [];
  for (const [kernel, draw, peak] of kernels.flatMap((kernel) =>
    [beads, dense].flatMap((draw) => [20, 200, 2000].map((peak) => [kernel, draw, peak] as const)),
  )) {
    const pair = await observed(draw, kernel, peak, seed);
    const [chosen] = await choose(pair.stack, kernel);
    const penalty = chosen.penalty as NonNullable<typeof chosen.penalty>;
    const gains: number[] = [];
    for (const factor of factors) {
      const choices = [{ ...chosen, penalty: { ...penalty, roughness: factor * penalty.roughness } }];
      gains.push(gainOf(await deconvolve(pair.stack, kernel, { choices }), pair));
    }
    const best = bestOf([...factors.keys()], (at) => gains[at]);
    points.push({
      logRatio: Math.log(penalty.roughness / roughnessLaw.scale) / roughnessLaw.exponent,
      logBest: Math.log(factors[best] * penalty.roughness),
      loss: gains[best] - gains[factors.indexOf(1)],
    });
  }
  const [x, y] = [mean(points.map(({ logRatio }) => logRatio)), mean(points.map(({ logBest }) => logBest))];
  const exponent =
    mean(points.map(({ logRatio, logBest }) => (logRatio - x) * (logBest - y))) /
    mean(points.map(({ logRatio }) => (logRatio - x) ** 2));
  printTable(
    ['', 'scale', 'exponent', 'mean loss against the best, dB'],
    [
      ['in use', roughnessLaw.scale, roughnessLaw.exponent, mean(points.map(({ loss }) => loss))],
      ['fitted', Math.exp(y - exponent * x), exponent],
    ],
  );
}
