// The light that sources keep beside a bright cell and far from it, while the cell bleaches. Nothing was tuned on these seeds.
import { choose, convolve, deconvolve, psf, type Volume } from '../../lib/index.js';
import { cellAndSources, counted, lightAt, type Sides, type Source } from '../../test/support/stacks.js';
import { mean, printTable } from '../support/table.js';
import { optics } from '../support/workload.js';

const sides: Sides = [160, 160, 32];
const lights = [3e4, 1e5, 3e5, 3e6, 3e7];
/** The cell's light at each time point. */
const cells = [3e8, 2e8, 1e8];
const offset = 100;

/** The share of its light that each source has at each time point. */
async function sharesFor(kernel: Volume, seed: number): Promise<{ source: Source; shares: number[] }[]> {
  const frames = cells.map((cell) => cellAndSources(sides, cell, lights, seed));
  const stacks: Volume[] = [];
  for (const [time, { scene }] of frames.entries()) {
    const light = await convolve(scene, kernel, { boundary: 'zero' });
    const { data } = counted({ ...light, data: light.data.map((value) => Math.max(value, 0)) }, seed + 100 * time);
    stacks.push({ ...light, data: Float32Array.from(data, (count) => count + offset) });
  }
  const choices = await choose(stacks[0], kernel);
  const results = await Promise.all(stacks.map((stack) => deconvolve(stack, kernel, { choices })));
  return frames[0].sources.map((source) => ({
    source,
    shares: results.map((result, time) => lightAt(result, source, offset) / lightAt(frames[time].scene, source, 0)),
  }));
}

export async function run(): Promise<void> {
  const kernels = {
    widefield: psf.microscope({ ...optics, size: 63, slices: 41 }),
    confocal: psf.microscope({ ...optics, kind: 'confocal' }),
  };
  for (const [name, kernel] of Object.entries(kernels)) {
    const all = [...(await sharesFor(kernel, 11)), ...(await sharesFor(kernel, 12))];
    const rows = lights.map((light) => [
      light.toExponential(0),
      ...[true, false].flatMap((isNear) => {
        const own = all.filter(({ source }) => source.light === light && source.isNear === isNear);
        const shares = own.flatMap((one) => one.shares);
        const steps = own.flatMap((one) =>
          one.shares.slice(1).map((share, time) => Math.abs(share / one.shares[time] - 1)),
        );
        return [
          100 * mean(shares),
          100 * Math.max(...shares.map((share) => Math.abs(share - 1))),
          100 * Math.max(...steps),
        ];
      }),
    ]);
    printTable(
      [`${name}: photons`, ...['near', 'far'].flatMap((place) => [`${place}: kept, %`, 'worst error', 'worst step'])],
      rows,
      1,
    );
  }
}
