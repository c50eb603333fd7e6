import { describe, expect, it } from 'vitest';
import { choose, convolve, deconvolve } from '../../lib/index.js';
import { psnr, seeded } from '../support/scenes.js';
import { conePsf, counted, drawVolume, exposed, points, specimen, unitSum } from '../support/stacks.js';

const cone = conePsf();
const [width, height, slices] = [41, 37, 31];
const area = width * height;
const scene = specimen([57, 51, 43], 75, 6);
const { stack, truth } = exposed(scene, await convolve(scene, cone), [width, height, slices]);
const clean = await deconvolve(stack, cone);

const changed = (change) => ({
  ...stack,
  data: stack.data.map((value, i) => change(value, i % area, Math.floor(i / area))),
});
const scoreOf = (result, keep = (_) => true) =>
  psnr(...[result, truth].map(({ data }) => ({ data: data.filter((_, i) => keep(Math.floor(i / area))) })), 1500);
const leftOutOf = async (volume, kernel, options) => (await choose(volume, kernel, options))[0].leftOut;

describe('hot and dead pixels', () => {
  const random = seeded(3);
  const hot = new Map(
    [0, 500, 501, ...Array.from({ length: 8 }, () => Math.floor(area * random()))].map((at) => [
      at,
      800 + 3000 * random(),
    ]),
  );
  const faulty = changed((value, at) => (at === 900 ? 0 : value + (hot.get(at) ?? 0)));

  it('cost nothing', async () => {
    expect(await leftOutOf(faulty, cone)).toEqual({ hotPixels: hot.size + 1, slices: 0 });
    expect(scoreOf(await deconvolve(faulty, cone))).toBeGreaterThan(scoreOf(clean) - 0.5);
  });

  it('are not sought where a mask is given', async () => {
    expect(await leftOutOf(faulty, cone, { mask: new Uint8Array(area).fill(1) })).toBeUndefined();
  });
});

describe.each([
  ['a frame of zeros', [8], () => 0],
  ['zeros at the end', [28, 29, 30], () => 0],
  ['a frame with the shutter closed', [5], (at) => 99 + (at % 3)],
  ['two of them', [5, 6], (at) => 99 + (at % 3)],
])('%s', (_, dropped, level) => {
  it('stays, and costs the other slices little', async () => {
    const faulty = changed((value, at, z) => (dropped.includes(z) ? level(at) : value));
    const result = await deconvolve(faulty, cone);
    const isKept = (z) => dropped.every((other) => Math.abs(z - other) >= dropped.length);
    expect(scoreOf(result, isKept)).toBeGreaterThan(scoreOf(clean, isKept) - 1);
    for (const z of dropped)
      expect(result.data.subarray(z * area, (z + 1) * area)).toEqual(faulty.data.subarray(z * area, (z + 1) * area));
  });
});

describe('what a specimen can show is no fault', () => {
  const ball = (sigma) =>
    unitSum(drawVolume([7, 7, 7], (x, y, z) => Math.exp(-0.5 * (Math.hypot(x - 3, y - 3, z - 3) / sigma) ** 2)));
  it.each([
    ['a fibre along the depth', (x, y) => 1e4 * Number(x === 20 && y === 11)],
    ['a hole along the depth', (x, y) => 1e4 * Number(x !== 20 || y !== 11)],
    ['two membranes with nothing between', (_x, _y, z) => 1e4 * Number(z === 6 || z === 10)],
    ['one bead in the dark', (x, y, z) => 1e4 * Number(x === 20 && y === 11 && z === 4)],
  ])('%s', async (_, draw) => {
    for (const kernel of [ball(0.45), ball(1), cone]) {
      const light = await convolve(drawVolume([width, height, slices], draw), kernel);
      const seen = counted({ ...light, data: light.data.map((value) => Math.max(value, 0) + 0.2) });
      expect(await leftOutOf(seen, kernel)).toBeUndefined();
    }
  });
});

it('finds a frame of zeros among a few bright points, by the offset that it lacks', async () => {
  const narrow = conePsf([5, 5, 3]);
  const light = await convolve(points([width, height, slices], 60), narrow);
  const { data } = counted({ ...light, data: light.data.map((value) => 1e6 * Math.max(value, 0) + 2) });
  const faulty = { ...light, data: data.map((count, i) => (Math.floor(i / area) === 9 ? 0 : count + 100)) };
  expect(await leftOutOf(faulty, narrow)).toEqual({ hotPixels: 0, slices: 1 });
});
