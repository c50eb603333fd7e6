import { describe, expect, test } from 'vitest';
import { choose, convolve, deconvolve } from '../../lib/index.js';
import { failure } from '../support/files.js';
import { blurredScene, lopsidedPsf } from '../support/scenes.js';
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

describe('choose', async () => {
  const [cone, scene] = [conePsf([7, 5, 5]), specimen([32, 30, 14], 10, 1)];
  const blurred = await convolve(scene, cone);
  const stack = (seed) => exposed(scene, blurred, [23, 21, 7], { seed }).stack;
  const picture = (seed) => blurredScene(61, 47, lopsidedPsf(), { noise: 0.004 * seed }).blurred;
  const sky = (seed) => starField({ side: 96, count: 3 + seed }).image;

  test.each([
    ['a stack', stack, cone, {}],
    ['a sky', sky, drawProfile(seeing(), 21), {}],
    ...['auto', 'tv', 'wiener', 'richardson-lucy'].map((method) => [method, picture, lopsidedPsf(), { method }]),
  ])('gives for %s all that is chosen, as JSON that other data then keeps to', async (_, draw, psf, options) => {
    const choices = JSON.parse(JSON.stringify(await choose(draw(1), psf, options)));
    expect(await deconvolve(draw(1), psf, { ...options, choices })).toEqual(await deconvolve(draw(1), psf, options));
    const { background, ...told } = (await restored(draw(2), psf, { ...options, choices })).choices;
    // A sky's level is found at each place.
    expect(choices).toMatchObject([draw === sky || background === undefined ? told : { ...told, background }]);
    expect(await choose(draw(2), psf, options)).not.toEqual(choices);
  });

  test('yields to options that are given, and what it did not give is refused', async () => {
    const choices = await choose(stack(1), cone, { iterations: 7 });
    const given = await restored(stack(2), cone, { choices, iterations: 2, background: 3 });
    expect(given.choices).toMatchObject({ rounds: 2, background: 3, noise: choices[0].noise });
    for (const bad of [choices[0], [{ rounds: 3 }], [{ ...choices[0], noise: -1 }]])
      await expect(deconvolve(stack(1), cone, { choices: bad })).rejects.toMatchObject(
        failure('INVALID_OPTION', 'choices'),
      );
  });
});
