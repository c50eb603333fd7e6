import { expect, it } from 'vitest';
import { psf } from '../../lib/index.js';

/** The mean of f(x, y) under a PSF, with y pointing up. */
function moment({ data, width, height }, f) {
  return data.reduce(
    (sum, tap, i) => sum + tap * f((i % width) - (width >> 1), (height >> 1) - Math.floor(i / width)),
    0,
  );
}

it('draws level motion as the overlap of a moving pixel', () => {
  const { data, width, height } = psf.motion({ length: 3, angle: 0 });
  expect([width, height]).toEqual([5, 1]);
  for (const [i, tap] of [1, 7, 8, 7, 1].entries()) expect(data[i]).toBeCloseTo(tap / 24, 14);
});

it.each([
  [22, 45],
  [7.3, 160],
  [15.5, 2],
  [0.4, 100],
])('draws %f px of motion at %f° counter-clockwise', (length, angle) => {
  const kernel = psf.motion({ length, angle });
  const radians = (angle * Math.PI) / 180;
  expect(moment(kernel, () => 1)).toBeCloseTo(1, 12);
  expect(moment(kernel, (x, y) => x + 2 * y)).toBeCloseTo(0, 12);
  // Bilinear weights keep x·y exactly, so this is the line's own covariance.
  expect(moment(kernel, (x, y) => x * y)).toBeCloseTo((length ** 2 / 12) * Math.cos(radians) * Math.sin(radians), 10);
});

it.each([0.6, 2.37, 9.5])('gives each pixel its area of a disk of radius %f', (radius) => {
  const { data, width } = psf.disk({ radius });
  for (const [i, tap] of data.entries()) {
    const [x, y] = [(i % width) - (width >> 1), Math.floor(i / width) - (width >> 1)];
    let area = 0;
    for (let step = 0.5; step < 2000; step++) {
      const reach = Math.sqrt(Math.max(0, radius ** 2 - (x - 0.5 + step / 2000) ** 2));
      area += Math.max(0, Math.min(y + 0.5, reach) - Math.max(y - 0.5, -reach)) / 2000;
    }
    expect(tap * Math.PI * radius ** 2).toBeCloseTo(area, 4);
  }
});

it("integrates a Gaussian over each pixel, giving Kobayashi's weights", () => {
  const { data, width } = psf.gaussian({ sigma: 0.3 });
  const centre = data.length >> 1;
  expect([data[centre], data[centre + 1], data[centre + width + 1]].map((tap) => tap.toFixed(4))).toEqual([
    '0.8180',
    '0.0432',
    '0.0023',
  ]);
  expect(moment(psf.gaussian({ sigma: 2.4 }), (x) => x * x)).toBeCloseTo(2.4 ** 2 + 1 / 12, 2);
});

it('refuses sizes that are not sizes, at once', () => {
  expect(() => psf.disk({ radius: -1 })).toThrow(/radius must be a finite number of at least 0, but got -1/);
  expect(() => psf.gaussian({ sigma: 1e9 })).toThrow(/limit/);
  expect(() => psf.motion({ length: 5, angel: 3 })).toThrow(/Unknown option 'angel'/);
});
