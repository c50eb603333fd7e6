import { describe, expect, it } from 'vitest';
import { choose, deblur, deconvolve, psf } from '../../lib/index.js';
import { overlapFor } from '../../lib/restore/piece.js';
import { planOf } from '../../lib/restore/plan.js';
import { mapped } from '../support/scenes.js';
import { drawSky, drawStars, galaxy, ladder, lightKept, observed, psnrOfRoots } from '../support/skies.js';
import { counted, drawProfile, loneStars, photometry, seeing, starField } from '../support/stacks.js';

const side = 192;
const kernel = drawProfile(seeing(), 41);
const { image, stars } = starField({ side, count: 30 });
const noise = Math.sqrt(300);
const lowest = ({ data }) => data.reduce((a, b) => Math.min(a, b));
const isEmpty = (_, i) => stars.every(({ x, y }) => Math.hypot(x - (i % side), y - i / side) > 14);

describe.each([
  ['on a sky', 300, {}],
  ['with the sky taken off', 0, { method: 'richardson-lucy' }],
  ['with a background that is given', 300, { background: 300 }],
])('stars %s', async (_, sky, options) => {
  const before = { ...image, data: image.data.map((value) => value - 300 + sky) };
  const after = await deconvolve(before, kernel, options);

  it('are half as wide, and keep their flux', () => {
    const lone = loneStars(stars, side);
    expect(lone.length).toBeGreaterThan(3);
    for (const star of lone) {
      expect(photometry(after, star, sky).width / photometry(before, star, sky).width).toBeLessThan(0.5);
      expect(Math.abs(photometry(after, star, sky).flux / star.flux - 1)).toBeLessThan(0.02);
    }
  });

  it('have no ring', () => expect(lowest(after)).toBeGreaterThan(sky - 5 * noise));

  it('leave the empty sky at its level, with no false stars', () => {
    const empty = after.data.filter(isEmpty);
    expect(Math.abs(empty.reduce((a, b) => a + b) / empty.length - sky)).toBeLessThan(
      (options.background ? 0.3 : 0.1) * noise,
    );
    expect(Math.max(...empty) - sky).toBeLessThan(4.5 * noise);
  });
});

it('stars in front of a nebula have no rings', async () => {
  const sky = (x, y) => 900 + 500 * Math.sin(x / 5) * Math.sin(y / 6);
  const { image: nebula } = starField({ side, count: 30, sky });
  expect(lowest(await deconvolve(nebula, kernel))).toBeGreaterThan(250);
});

it('stars whose blur is found blind have no rings', async () => {
  const { image: after, blur } = await deblur(image, { model: 'gaussian' });
  expect(blur.model).toBe('gaussian');
  expect(lowest(after)).toBeGreaterThan(300 - 5 * noise);
});

const asFits = (picture) => ({ ...picture, metadata: { fits: { cards: [] } } });

describe('a galaxy', async () => {
  const narrow = drawProfile(seeing(), 21);
  const { image: seen, truth } = observed(
    128,
    galaxy(128, 2),
    starField({ side: 128, count: 8, seed: 2 }).stars,
    narrow,
  );
  const after = await deconvolve(asFits(seen), narrow);

  it('is as good as by plain Richardson–Lucy at its best round', async () => {
    expect(await choose(asFits(seen), narrow)).toMatchObject([{ sky: true }]);
    for (const rounds of [5, 10, 20, 40]) {
      const plain = await deconvolve(seen, narrow, { choices: [{ method: 'richardson-lucy', rounds }] });
      expect(psnrOfRoots(after, truth)).toBeGreaterThan(psnrOfRoots(plain, truth));
    }
  });

  it('has its dust lanes deepened', () => {
    const lanes = [...truth.data.keys()].filter((i) => truth.data[i] < 0.7 * seen.data[i] && truth.data[i] > 500);
    const excess = ({ data }) => lanes.reduce((sum, i) => sum + Math.log(data[i] / truth.data[i]), 0);
    expect(lanes.length).toBeGreaterThan(50);
    expect(excess(after)).toBeLessThan(0.5 * excess(seen));
  });
});

it('the darkest lane of a nebula is not cut off flat', async () => {
  const scene = (x, y) => 3000 - 2700 * Math.exp(-(((x - 0.3 * y - 35) / 2) ** 2));
  const { image: seen } = observed(96, scene, [], drawProfile(seeing(), 21));
  const after = await deconvolve(seen, kernel, { choices: [{ method: 'richardson-lucy', sky: true }] });
  expect(after.data[50 * 96 + 50]).toBeLessThan(0.7 * lowest(seen));
});

it.each(['alone', 'star'] as const)('stars of three decades keep their light: %s', async (company) => {
  const sky = ladder(company, { across: 4 });
  const [faint, ...others] = lightKept(await deconvolve(sky.image, kernel), sky);
  expect(Math.abs(faint - 1)).toBeLessThan(0.1);
  for (const kept of others) expect(Math.abs(kept - 1)).toBeLessThan(0.05);
});

it('clipped stars get their light back, with no ring', async () => {
  const bright = [
    { x: 30.3, y: 40.6, flux: 4e6 },
    { x: 88.7, y: 55.2, flux: 3e7 },
  ];
  const light = drawStars(128, 96, [...bright, ...stars], () => seeing());
  const clipped = mapped(counted(light), (value) => Math.min(value, 6e4));
  const after = await deconvolve(clipped, drawProfile(seeing(), 61));
  expect(lowest(after)).toBeGreaterThan(300 - 5 * noise);
  for (const star of bright) expect(photometry(after, star, 300, 3).flux / star.flux).toBeCloseTo(1, 0.7);
});

it('the gap between two close stars is no dead pixel', async () => {
  const pair = [
    { x: 27.9, y: 27.5, flux: 287808 },
    { x: 32.2, y: 25.9, flux: 128662 },
  ];
  const after = await deconvolve(counted(drawStars(96, 64, pair, () => seeing())), kernel);
  expect(lowest(after)).toBeGreaterThan(300 - 5 * noise);
});

it('hot and dead pixels stay as they are, and throw no ripples', async () => {
  const hits = [...image.data.keys()].filter((i) => i % 997 === 500 && isEmpty(0, i));
  const data = image.data.slice();
  for (const [n, i] of hits.entries()) data[i] = n % 2 ? 0 : 2e4;
  const after = await deconvolve({ ...image, data }, kernel);
  expect(hits.length).toBeGreaterThan(10);
  for (const i of hits) {
    expect(Math.abs(after.data[i] - data[i])).toBeLessThan(noise);
    for (const step of [-side, -1, 1, side]) expect(Math.abs(after.data[i + step] - 300)).toBeLessThan(4 * noise);
  }
});

it.each([
  ['a stretched picture', (value) => 40 * Math.asinh((value - 150) / 100)],
  ['a scanned plate', (value) => (2e4 * value) / (value + 2000)],
])('%s gets narrower stars, no rings and no flat patches', async (_, curve) => {
  const stretched = mapped(image, curve);
  const after = await deconvolve(stretched, kernel);
  const [sky, grain] = [curve(300), curve(300 + noise) - curve(300)];
  expect(lowest(after)).toBeGreaterThan(sky - 5 * grain);
  for (const star of loneStars(stars, side))
    expect(photometry(after, star, sky).width / photometry(stretched, star, sky).width).toBeLessThan(0.85);
  const flat = after.data.filter((value, i) => Math.abs(value - after.data[i + 1]) < 0.01 * grain);
  expect(flat.length / after.data.length).toBeLessThan(0.03);
});

it('more iterations make stars narrower', async () => {
  const [star] = loneStars(stars, side);
  const widthAfter = async (iterations) => photometry(await deconvolve(image, kernel, { iterations }), star, 300).width;
  const [few, some, many] = [await widthAfter(3), await widthAfter(10), await widthAfter(40)];
  expect(some).toBeLessThan(0.8 * few);
  expect(many).toBeLessThan(0.8 * some);
});

it.each([
  ['stars', image],
  ['empty sky', counted(drawSky(side, side, (x, y) => (x > 185 && y === 90 ? 1e5 : 300 + x / 4)))],
])('a part with %s is restored as within the whole, by the same choices', async (_, whole) => {
  const blur = drawProfile(seeing(), 21);
  const choices = await choose(image, blur);
  const [kept, width] = [64, 64 + overlapFor(blur, planOf({ method: choices[0].method }), false).width];
  const part = await deconvolve(
    drawSky(width, side, (x, y) => whole.data[y * side + x]),
    blur,
    { choices },
  );
  const { data } = await deconvolve(whole, blur, { choices });
  const errors = drawSky(kept, side, (x, y) => Math.abs(part.data[y * width + x] / data[y * side + x] - 1));
  expect(Math.max(...errors.data)).toBeLessThan(0.02);
});

it.each([0, 300])('a sky that is %d everywhere stays so', async (level) => {
  const flat = drawSky(40, 23, () => level);
  const after = await deconvolve(flat, psf.gaussian({ sigma: 1.5 }), {
    choices: [{ method: 'richardson-lucy', sky: true }],
  });
  for (const value of after.data) expect(value).toBeCloseTo(level, 1);
});
