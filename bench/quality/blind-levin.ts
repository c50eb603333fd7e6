// Real camera shake with nothing given, beside the same restoration with the recorded kernel.
import { deblur, deconvolve } from '../../lib/index.js';
import { decibels, levinCases, levinError } from '../support/levin.js';
import { mean, printTable } from '../support/table.js';

export async function run(data: string): Promise<void> {
  const results: { name: string; model: string; blind: number; known: number; ratio: number }[] = [];
  for (const { name, sharp, blurred, psf } of await levinCases(data)) {
    const { image, blur } = await deblur(blurred, { threads: 1 });
    const blind = levinError(image, sharp);
    const known = levinError(await deconvolve(blurred, psf, { threads: 1 }), sharp);
    results.push({ name, model: blur.model, blind, known, ratio: blind / known });
  }
  const pictures = [...new Set(results.map(({ name }) => name.slice(0, 4)))];
  printTable(
    ['dB (error ratio)', ...results.slice(0, results.length / pictures.length).map(({ name }) => name.slice(5))],
    pictures.map((picture) => [
      picture,
      ...results
        .filter(({ name }) => name.startsWith(picture))
        .map(({ blind, ratio }) => `${decibels(blind).toFixed(1)} (${ratio.toFixed(1)})`),
    ]),
  );
  const ratios = results.map(({ ratio }) => ratio);
  const under = (bound: number): string => `${ratios.filter((ratio) => ratio < bound).length} of ${ratios.length}`;
  printTable(
    ['Levin, blind', 'result', 'target'],
    [
      ['mean dB', mean(results.map(({ blind }) => decibels(blind))), 'at least 34.0'],
      ['mean dB with the true kernel', mean(results.map(({ known }) => decibels(known)))],
      ['mean error ratio', mean(ratios)],
      ['worst error ratio', Math.max(...ratios)],
      ['error ratio under 1.5', under(1.5)],
      ['error ratio under 2', under(2)],
      ['error ratio under 3', under(3)],
      ["found as 'shake'", String(results.filter(({ model }) => model === 'shake').length)],
    ],
  );
}
