// Blurred pictures with a sharp one of the same scene. Every third was set aside while the defaults were fitted.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { deblur } from '../../lib/index.js';
import { readImage } from '../../lib/io/index.js';
import { pairScore } from '../../test/support/pairs.js';
import { mean, printTable } from '../support/table.js';

const sets = [
  { folder: 'kohler', border: 50, target: 'a score of 35.2; no gain under 2.5' },
  { folder: 'night', border: 25, target: 'a gain of 4.5' },
  { folder: 'text', border: 20, target: 'a gain of 14; none under 3' },
];

export async function run(data: string): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const { folder, border, target } of sets) {
    const files = readdirSync(join(data, folder)).sort();
    const outcomes: { file: string; score: number; gain: number }[] = [];
    for (const file of files.filter((name) => !name.includes('sharp'))) {
      const truth = files.find((name) => name.startsWith(`${file.split('_')[0]}_sharp`)) ?? '';
      const [blurred, sharp] = await Promise.all([file, truth].map((name) => readImage(join(data, folder, name))));
      const score = pairScore((await deblur(blurred)).image, sharp, border);
      outcomes.push({ file, score, gain: score - pairScore(blurred, sharp, border) });
    }
    const gains = outcomes.map(({ gain }) => gain);
    const poor = outcomes.filter(({ gain }) => gain < 2.5).map(({ file, gain }) => `${file} (${gain.toFixed(1)})`);
    rows.push([
      folder,
      mean(outcomes.map(({ score }) => score)),
      mean(gains),
      mean(gains.filter((_, i) => i % 3 === 2)),
      poor.join(', '),
      target,
    ]);
  }
  printTable(['pairs', 'score, dB', 'gain', 'gain, set aside', 'gains under 2.5', 'target'], rows);
}
