// Blurred pictures with a sharp one of the same scene: the third that no fit has seen.
import { deconvolve, estimateBlur } from '../../lib/index.js';
import { realPairs, scoreOf } from '../support/examples.js';
import { mean, printTable } from '../support/table.js';

export async function run(data: string): Promise<void> {
  const outcomes: { kind: string; isSolved: boolean; gain: number; byFinish: number }[] = [];
  for (const { load } of realPairs(data)) {
    const pair = await load();
    if (!pair.isHeldOut || pair.kind === 'levin') continue;
    const blur = await estimateBlur(pair.blurred);
    const restored = [await deconvolve(pair.blurred, blur, { finish: false }), await deconvolve(pair.blurred, blur)];
    const [before, plain, after] = await Promise.all([pair.blurred, ...restored].map((image) => scoreOf(image, pair)));
    outcomes.push({
      kind: pair.kind,
      isSolved: blur.verdict === 'solved',
      gain: after - before,
      byFinish: after - plain,
    });
  }
  const rows = [...new Set(outcomes.map(({ kind }) => kind))].map((kind) => {
    const own = outcomes.filter((each) => each.kind === kind);
    const gains = own.map(({ isSolved, gain }) => (isSolved ? gain.toFixed(1) : '–'));
    const finishes = own.map(({ byFinish }) => byFinish);
    return [kind, mean(own.map(({ gain }) => gain)), mean(finishes), Math.min(...finishes), gains.join(', ')];
  });
  printTable(['pairs', 'gain, dB', 'of it, by finishing', 'least', 'gain of each; – is not solved'], rows);
}
