// A PSF that changes with depth.
import { expect, it } from 'vitest';
import { convolve, deconvolve } from '../../lib/index.js';
import { failure } from '../support/files.js';
import { maxDifference, psnr } from '../support/scenes.js';
import { conePsf, convolveVolume, drawVolume, exposed, randomVolume, specimen, unitSum } from '../support/stacks.js';

/** Each layer takes its share of each slice, and spreads it by the direct sum. */
function convolveByDepth(volume, byDepth) {
  const area = volume.width * volume.height;
  const shareOf = (layer, z) => {
    const [here, other] = [byDepth[layer].slice, byDepth[layer + (z < byDepth[layer].slice ? -1 : 1)]?.slice];
    return other === undefined ? 1 : Math.max(0, (other - z) / (other - here));
  };
  const each = byDepth.map(({ psf }, layer) =>
    convolveVolume(
      { ...volume, data: volume.data.map((value, i) => value * shareOf(layer, Math.floor(i / area))) },
      psf,
      'zero',
    ),
  );
  return { ...volume, data: each[0].data.map((_, i) => each.reduce((sum, { data }) => sum + data[i], 0)) };
}

it('blurs as the direct sum does', async () => {
  const volume = randomVolume([11, 7, 13]);
  const byDepth = [1.5, 4, 10].map((slice, seed) => ({ slice, psf: unitSum(randomVolume([4, 3, 5], seed + 2)) }));
  const { data } = await convolve(volume, { ...byDepth[0].psf, byDepth }, { boundary: 'zero' });
  expect(maxDifference(data, convolveByDepth(volume, byDepth).data)).toBeLessThan(1e-12);
});

const shallow = conePsf([9, 9, 7]);
const deep = unitSum(
  drawVolume([9, 9, 7], (x, y, z) =>
    Math.exp(-((x - 4) ** 2 + (y - 4 - 0.6 * (z - 3)) ** 2) / 4 - Math.abs(z - 3) / 4),
  ),
);
const layers = (first) => [
  { slice: first, psf: shallow },
  { slice: first + 19, psf: deep },
];
const changing = { ...shallow, byDepth: layers(0) };
const scene = specimen([45, 41, 26], 50, 3);
const { stack, truth } = exposed(scene, convolveByDepth(scene, layers(3)), [37, 33, 20], { peak: 6000 });

it('restores far better than any one PSF, also in tiles', async () => {
  const score = async (kernel, options) => psnr(await deconvolve(stack, kernel, options), truth);
  const mean = { ...shallow, data: shallow.data.map((tap, i) => (tap + deep.data[i]) / 2) };
  const best = Math.max(await score(shallow), await score(deep), await score(mean));
  expect(await score(changing)).toBeGreaterThan(best + 3);
  expect(await score(changing, { tileSize: 32, normalize: false })).toBeGreaterThan(best + 3);
});

it.each([
  [changing, { method: 'wiener' }, 'INVALID_OPTION', 'changes with depth'],
  [{ ...shallow, byDepth: layers(0).reverse() }, {}, 'INVALID_PSF', 'byDepth[1].slice'],
  [{ ...shallow, byDepth: [{ slice: 0, psf: conePsf() }] }, {}, 'INVALID_PSF', 'size'],
  [{ ...shallow, byDepth: [null] }, {}, 'INVALID_PSF', 'byDepth[0].slice'],
])('refuses what cannot be done: %#', async (kernel, options, code, message) => {
  await expect(deconvolve(stack, kernel, options)).rejects.toMatchObject(failure(code, message));
});
