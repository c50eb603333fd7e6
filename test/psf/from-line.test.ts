import { expect, test } from 'vitest';
import { psf } from '../../lib/index.js';
import { addNoise, asType, directConvolve, randomImage } from '../support/scenes.js';

/** A line through the picture, off its centre, whose profile is averaged over each pixel. */
function slantedLine(profile, degrees, side = 96) {
  const [cosine, sine] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  const data = new Float64Array(side * side).map((_, i) => {
    let sum = 0;
    for (let n = 0; n < 16; n++) {
      const [x, y] = [(i % side) + (n % 4) / 4 - side / 2, Math.floor(i / side) + (n >> 2) / 4 - side / 2];
      sum += profile(x * cosine + y * sine - 3.3) / 16;
    }
    return sum;
  });
  return { data, width: side, height: side };
}

/** The largest difference between the transfer functions of two PSFs along an axis. */
function transferError(a, b) {
  const transfer = ({ data, width }, f) =>
    data.reduce((sum, tap, i) => sum + tap * Math.cos(2 * Math.PI * f * ((i % width) - (width >> 1))), 0);
  return Math.max(...Array.from({ length: 40 }, (_, i) => Math.abs(transfer(a, i / 80) - transfer(b, i / 80))));
}

const semicircle = (radius) => (distance) => Math.sqrt(Math.max(0, 1 - (distance / radius) ** 2));

test.each([0, 7, 45, 90, 122])('measures a disk from a noisy line at %d degrees', (degrees) => {
  const measured = psf.fromLine(addNoise(slantedLine(semicircle(6.3), degrees), 0.03));
  expect(transferError(measured, psf.disk({ radius: 6.3 }))).toBeLessThan(0.015);
});

test.each([0.8, 3])('measures a Gaussian of sigma %d from a dark 8-bit line on unevenly lit paper', (sigma) => {
  const paper = (distance) => 0.8 + 0.0004 * distance - 0.4 * Math.exp(-0.5 * (distance / sigma) ** 2);
  const measured = psf.fromLine(asType(addNoise(slantedLine(paper, 80), 0.005), Uint8Array, 255));
  expect(transferError(measured, psf.gaussian({ sigma }))).toBeLessThan(0.02);
});

test("takes out the line's own width", () => {
  const data = Float64Array.from({ length: 41 * 9 * 3 }, (_, i) =>
    Math.abs((Math.floor(i / 3) % 41) - 19) <= 1 ? 1e6 : 0,
  );
  const truth = psf.disk({ radius: 4 });
  const image = directConvolve({ data, width: 41, height: 9, channels: 3 }, truth);
  expect(transferError(psf.fromLine(image, { lineWidth: 3 }), truth)).toBeLessThan(0.02);
  expect(transferError(psf.fromLine(image), truth)).toBeGreaterThan(0.05);
  expect(() => psf.fromLine(image, { lineWidth: 30 })).toThrow(/lineWidth must be under/);
});

test('refuses a picture without a line', () => {
  const flat = (width, height, channels = 1) => ({ data: new Uint8Array(width * height * channels), width, height });
  const edge = slantedLine((distance) => (distance > 0 ? 1 : 0), 10);
  for (const image of [flat(1, 1), flat(30, 30), flat(30, 30, 2), randomImage(50, 50), edge]) {
    expect(() => psf.fromLine(image)).toThrow(expect.objectContaining({ code: 'INVALID_IMAGE' }));
  }
});
