// Blurred pictures with a sharp one of the same scene: the third that no fit has seen.
import { deblur } from '../../lib/index.js';
import { realPairs, scoreOf } from '../support/examples.js';
import { mean, printTable } from '../support/table.js';

export async function run(data: string): Promise<void> {
  const outcomes: { name: string; kind: string; isChanged: boolean; gain: number }[] = [];
  for (const { name, load } of realPairs(data)) {
    const pair = await load();
    if (!pair.isHeldOut || pair.kind === 'levin') continue;
    const { image, blur } = await deblur(pair.blurred);
    const gain = (await scoreOf(image, pair)) - (await scoreOf(pair.blurred, pair));
    outcomes.push({ name, kind: pair.kind, isChanged: blur.verdict === 'solved', gain });
  }
  const rows = [...new Set(outcomes.map(({ kind }) => kind))].map((kind) => {
    const own = outcomes.filter((each) => each.kind === kind);
    const gains = own.map(({ isChanged, gain }) => (isChanged ? gain.toFixed(1) : '–'));
    return [kind, mean(own.map(({ gain }) => gain)), gains.join(', ')];
  });
  printTable(['pairs', 'gain, dB', 'of each; – is left alone'], rows);
}
