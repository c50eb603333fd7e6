import { expect, test } from 'vitest';
import { convolve, deconvolve } from '../../lib/index.js';
import { conePsf, drawProfile, exposed, seeing, specimen, starField } from '../support/stacks.js';

async function restored(source, psf, options = {}) {
  const choices = {};
  const result = await deconvolve(source, psf, { ...options, onChoice: (choice) => Object.assign(choices, choice) });
  return { result, choices };
}

test('a sky tells its method, its level and its noise', async () => {
  const { choices } = await restored(starField({ side: 128, count: 6 }).image, drawProfile(seeing(), 21));
  expect(choices).toMatchObject({ method: 'richardson-lucy', rounds: 30, background: expect.closeTo(300, -1) });
  expect(choices.noise / Math.sqrt(300)).toBeCloseTo(1, 0);
});

test('the rounds that a stack tells give its result again', async () => {
  const [cone, scene] = [conePsf([9, 9, 7]), specimen([32, 30, 14], 10, 1)];
  const { stack } = exposed(scene, await convolve(scene, cone), [23, 21, 7]);
  const { result, choices } = await restored(stack, cone);
  expect(choices.rounds).toBeGreaterThan(1);
  expect(await deconvolve(stack, cone, { iterations: choices.rounds })).toEqual(result);
});
