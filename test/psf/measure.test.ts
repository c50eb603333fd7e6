import { describe, expect, it } from 'vitest';
import { convolve, measurePsf, preparePsf, psf } from '../../lib/index.js';
import { failure } from '../support/files.js';
import { addNoise, asType, mapped, randomImage } from '../support/scenes.js';
import { drawStars, galaxy, observed, ring } from '../support/skies.js';
import {
  conePsf,
  counted,
  drawProfile,
  drawVolume,
  exposed,
  points,
  relativeDistance,
  seeing,
  starField,
} from '../support/stacks.js';

const truth = drawProfile(seeing(), 41);

describe('measurePsf', () => {
  const { image } = starField({ side: 224, count: 40 });

  it.each([
    ['as it is', image, {}],
    ['on a gradient, less the sky', mapped(image, (value, x) => value - 400 + x), {}],
    [
      'with its bright stars clipped',
      asType(
        mapped(image, (value) => Math.min(value, 4095)),
        Uint16Array,
      ),
      {},
    ],
    ['with hot pixels', mapped(image, (value, x, y) => ((37 * x + 101 * y) % 1009 ? value : 5e4)), {}],
    ['with dead columns', mapped(image, (value, x) => (x % 31 ? value : Number.NaN)), { missing: Number.NaN }],
    [
      'with galaxies',
      mapped(image, (value, x, y) => value + 4e4 * Math.exp(-(((x % 75) - 37) ** 2 + ((y % 75) - 37) ** 2) / 18)),
      {},
    ],
  ])('reads a star field %s', async (_, field, options) => {
    const found = await measurePsf(field, options);
    expect(relativeDistance(found, truth)).toBeLessThan(0.04);
    expect(found.data.reduce((a, b) => a + b)).toBeCloseTo(1, 9);
  });

  const optics = {
    numericalAperture: 1.3,
    wavelength: 0.52,
    immersionIndex: 1.515,
    pixelSize: 0.08,
    sliceSpacing: 0.15,
  };
  const widefield = psf.microscope({ ...optics, size: 25, slices: 15 });
  const distanceFrom = async (beads) => {
    const { stack } = exposed(
      beads,
      await convolve(beads, widefield, { boundary: 'zero' }),
      [beads.width, beads.height, beads.slices],
      { peak: 20_000 },
    );
    return relativeDistance(await measurePsf(stack, { size: 25, slices: 15 }), widefield);
  };

  it('reads beads in a stack, without the haze of their neighbours', async () => {
    expect(await distanceFrom(points([100, 100, 30], 30, 2))).toBeLessThan(0.025);
  });

  it('reads one bead near the end of its stack', async () => {
    expect(
      await distanceFrom(drawVolume([41, 41, 15], (x, y, z) => Number(x === 20 && y === 19 && z === 4))),
    ).toBeLessThan(0.04);
  });

  it('reads rings, of a mirror that is out of focus', async () => {
    const { image: rings } = starField({ side: 256, count: 30, profile: ring });
    expect(relativeDistance(await measurePsf(rings), drawProfile(ring, 41))).toBeLessThan(0.04);
  });

  it('reads stars that each have a close companion', async () => {
    const pairs = Array.from({ length: 16 }, (_, i) => {
      const [x, y, apart] = [20.3 + 30.1 * (i % 4), 20.6 + 30.2 * (i >> 2), 5 + (i % 3)];
      const companion = { x: x + apart * Math.cos(0.2 * i), y: y + apart * Math.sin(0.2 * i), flux: 5e4 };
      return [{ x, y, flux: 2e5 }, companion];
    });
    const doubles = counted(drawStars(132, 132, pairs.flat(), () => seeing()));
    expect(relativeDistance(await measurePsf(doubles), truth)).toBeLessThan(0.03);
  });

  describe('before a galaxy with knots', () => {
    const kernel = drawProfile(seeing(2.4), 21);
    const arms = galaxy(160, 3);
    const knots = (x, y) =>
      Math.max(Math.abs(x - 80), Math.abs(y - 80)) < 30
        ? 6e3 *
          Math.exp(
            -(((x % 12) - 6) ** 2 + ((y % 12) - 6) ** 2) / (2 + ((3 * Math.floor(x / 12) + Math.floor(y / 12)) % 7)),
          )
        : 0;
    const stars = Array.from({ length: 8 }, (_, i) => ({
      x: 80 + 55 * Math.cos(0.8 * i),
      y: 80 + 55 * Math.sin(0.8 * i),
      flux: 3e5,
    }));
    const { image: seen } = observed(160, (x, y) => arms(x, y) + knots(x, y), stars, kernel);

    it('reads the stars', async () => expect(relativeDistance(await measurePsf(seen), kernel)).toBeLessThan(0.04));

    it('takes no knots for the stars of a cell that has none', async () => {
      const { psfs } = await measurePsf(seen, { grid: { columns: 3, rows: 3 } });
      for (const node of psfs) expect(relativeDistance(node, kernel)).toBeLessThan(0.06);
    });
  });

  it('reads the star that is pointed at, without its neighbour', async () => {
    const wide = [
      { x: 120.4, y: 30.7, flux: 9e5 },
      { x: 133.2, y: 38.1, flux: 4e5 },
    ];
    const narrow = [20, 45, 70].map((x) => ({ x, y: 40, flux: 9e5 }));
    const mixed = counted(drawStars(170, 70, [...wide, ...narrow], (star) => seeing(star.x > 100 ? 3.4 : 2.2)));
    expect(relativeDistance(await measurePsf(mixed), truth)).toBeGreaterThan(0.3);
    expect(relativeDistance(await measurePsf(mixed, { at: { x: 122, y: 29 } }), truth)).toBeLessThan(0.03);
    await expect(measurePsf(mixed, { at: { x: 95, y: 10 } })).rejects.toMatchObject(
      failure('INVALID_IMAGE', /at 95, 10: no star/),
    );
    await expect(measurePsf(mixed, { at: [{ x: 120, y: 30 }], white: 2e4 })).rejects.toMatchObject(
      failure('INVALID_IMAGE', /at 120, 30: .*clipped/),
    );
  });

  it('reads a field from the stars of each cell', async () => {
    const widthAt = (x, y) => (x < 150 ? 2.6 : 4) + (y < 100 ? 0 : 0.7);
    const stars = starField({ side: 300, count: 90 }).stars.filter(({ y }) => y < 200);
    const changing = counted(drawStars(300, 200, stars, ({ x, y }) => seeing(widthAt(x, y))));
    const field = await measurePsf(changing, { grid: { columns: 2, rows: 2 } });
    for (const [node, found] of field.psfs.entries()) {
      const own = drawProfile(seeing(widthAt(200 * (node % 2), 150 * (node >> 1))), 41);
      expect(relativeDistance(found, own)).toBeLessThan(0.04);
    }
    expect(field).toMatchObject({ columns: 2, rows: 2, psfs: { length: 4 } });
  });

  it('keeps the faint cones of beads that overlap, so that it returns their light', async () => {
    const cone = conePsf([41, 41, 21]);
    const beads = drawVolume([60, 60, 21], (x, y, z) => Number(x % 16 === 14 && y % 16 === 14 && z === 10));
    const { stack } = exposed(beads, await convolve(beads, cone, { boundary: 'zero' }), [60, 60, 21]);
    const found = await measurePsf(stack);
    const peakOf = ({ data }) => data.reduce((a, b) => Math.max(a, b));
    expect(peakOf(cone) / peakOf(found)).toBeCloseTo(1, 1);
    const faint = 0.01 * peakOf(cone);
    const faintShare = ({ data }) => data.reduce((sum, tap) => sum + Math.min(tap, faint), 0);
    expect(Math.abs(faintShare(found) / faintShare(cone) - 1)).toBeLessThan(0.15);
  });

  it('reaches both ends of the stack from its beads', async () => {
    const cone = conePsf([25, 25, 31]);
    const bead = drawVolume([31, 31, 16], (x, y, z) => Number(x === 15 && y === 15 && z === 5));
    const { stack } = exposed(bead, await convolve(bead, cone, { boundary: 'zero' }), [31, 31, 16]);
    expect((await measurePsf(stack)).slices).toBeGreaterThanOrEqual(21);
  });

  it('says why it has too few stars', async () => {
    const sky = starField({ side: 64, count: 0 }).image;
    await expect(measurePsf(sky)).rejects.toMatchObject(failure('INVALID_IMAGE', /too few.*nothing stands out/));
    await expect(measurePsf(image, { white: 400 })).rejects.toMatchObject(failure('INVALID_IMAGE', /too few.*clipped/));
  });
});

describe('preparePsf', () => {
  const bead = (left, top) => drawProfile((x, y) => seeing()(x - left, y - top), 41);

  it.each([
    ["a camera's offset", counted(mapped(truth, (tap) => 100 + 4e5 * tap))],
    ['the noise that was left when the offset went', addNoise(truth, 5e-5)],
    ['a bead away from the middle', bead(7, -6)],
    ['an origin in the corner', mapped(truth, (_, x, y) => truth.data[((y + 20) % 41) * 41 + ((x + 20) % 41)])],
  ])('repairs %s', (_, given) => {
    expect(relativeDistance(given, truth)).toBeGreaterThan(0.01);
    const ready = preparePsf(given);
    expect(relativeDistance(ready, truth)).toBeLessThan(0.025);
    expect(Math.min(...ready.data)).toBeGreaterThanOrEqual(0);
  });

  it('brings the origin of a stack out of its corner', () => {
    const ball = (x, y, z) => Math.exp(-(x * x + y * y + z * z) / 3);
    const signed = (at, side) => (at < side / 2 ? at : at - side);
    const given = drawVolume([16, 14, 12], (x, y, z) => ball(signed(x, 16), signed(y, 14), signed(z, 12)));
    const { data, width, height, slices } = preparePsf(given);
    expect(data.indexOf(Math.max(...data))).toBe((width * height * slices) >> 1);
  });

  it.each([
    ['a shift between colours', bead(1.5, -2)],
    [
      'a path of shake off its centre',
      drawProfile((x, y) => Number(x > 2 && x < 16 && Math.abs(y - 0.05 * x * x) < 1), 41),
    ],
    ['a disk that fills its frame', psf.disk({ radius: 6 })],
    ['rough taps', drawProfile((x, y) => 1 + randomImage(9, 9).data[9 * y + x + 40], 9)],
  ])('leaves %s alone', (_, given) => expect(relativeDistance(preparePsf(given), given)).toBeLessThan(1e-9));
});
