// The simulated camera, on paths and scenes that the camera's model was not fitted to. Other defaults have seen the scenes.
import { deblur, deconvolve } from '../../lib/index.js';
import { pairScore } from '../../test/support/pairs.js';
import { cameras, scenes, shots } from '../support/cameras.js';
import { mean, printTable } from '../support/table.js';

const targets: Record<string, string> = {
  'wide lens': '6 dB',
  'wide lens, roll': '6 dB',
  'long lens, lamps': '7 dB',
  'wide lens, roll, lamps': '5 dB',
};

export async function run(data: string): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const [index, [name, camera]] of Object.entries(cameras).entries()) {
    const outcomes: { blind: number; byFinish: number; known: number; isLinear: boolean; isField: boolean }[] = [];
    for await (const { sharp, blurred, field, psf } of shots(data, scenes.heldOut, camera, 900 + index)) {
      const before = pairScore(blurred, sharp);
      const { image, blur } = await deblur(blurred);
      const known = await deconvolve(blurred, camera.focalLength > 2 ? psf : field, { linearLight: true });
      const after = pairScore(image, sharp);
      outcomes.push({
        blind: after - before,
        byFinish: after - pairScore(await deconvolve(blurred, blur, { finish: false }), sharp),
        known: pairScore(known, sharp) - before,
        isLinear: blur.linearLight,
        isField: Boolean(blur.field),
      });
    }
    const [blind, known] = [outcomes.map((each) => each.blind), outcomes.map((each) => each.known)];
    const finishes = outcomes.map((each) => each.byFinish);
    const count = (key: 'isLinear' | 'isField'): string =>
      `${outcomes.filter((each) => each[key]).length} of ${outcomes.length}`;
    const share = `${((100 * mean(blind)) / mean(known)).toFixed(0)}%`;
    rows.push([
      name,
      mean(blind),
      mean(finishes),
      Math.min(...finishes),
      mean(known),
      share,
      Math.min(...blind),
      count('isLinear'),
      count('isField'),
      targets[name] ?? '',
    ]);
  }
  printTable(
    [
      'camera',
      'gain, dB',
      'of it, by finishing',
      'least',
      'with the truth',
      'share',
      'least gain',
      'linear light',
      'a field',
      'target',
    ],
    rows,
  );
}
