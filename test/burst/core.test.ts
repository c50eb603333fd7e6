// The core's steps, against closed forms.
import { expect, test } from 'vitest';
import { runJob } from '../../lib/core/job.js';
import { plainly } from '../../lib/survey/hidden.js';
import { crop, mapped, maxDifference } from '../support/scenes.js';

const [width, height] = [301, 233];
const drawn = (value) => mapped({ data: new Float32Array(width * height), width, height }, (_, x, y) => value(x, y));
const frameOf = (image, homography = [1, 0, 0, 0, 1, 0, 0, 0, 1]) => ({
  picture: plainly(image),
  scale: 1,
  homography: Float64Array.from(homography),
  gains: Float32Array.of(1),
  count: 1,
});
const inside = (image) => crop(image, 30, 30, width - 60, height - 60).data;
const [first, second] = [(x, y) => 0.2 * Math.sin(0.7 * x + 0.2 * y), (x, y) => 0.2 * Math.cos(0.3 * x - 0.9 * y)];

test('a frame is read through its flow and then its homography, with its gain', async () => {
  const [a, b, c, d, e, f, g, h] = [1.01, 0.02, -3.3, -0.015, 0.99, 4.6, 2e-5, -3e-5];
  const flow = (shift) => ({ values: { data: Float32Array.of(shift), width: 1, height: 1 }, spacing: 16 });
  const frame = {
    ...frameOf(drawn(first), [a, b, c, d, e, f, g, h, 1]),
    flowX: flow(0.4),
    flowY: flow(-1.2),
    gains: Float32Array.of(2),
  };
  const aligned = drawn(() => 0);
  await runJob({}, (job) => job.run('warpFrame', { frame, aligned }));
  const expected = drawn((column, row) => {
    const [x, y] = [column + 0.4, row - 1.2];
    const depth = g * x + h * y + 1;
    return 2 * first((a * x + b * y + c) / depth, (d * x + e * y + f) / depth);
  });
  expect(maxDifference(inside(aligned), inside(expected))).toBeLessThan(0.008);
});

test('fusion takes each frequency from the frame in which it is strongest', async () => {
  const frames = [
    [1, 0.3],
    [0.4, 1],
    [0.1, -0.2],
  ].map(([p, q]) => frameOf(drawn((x, y) => 0.5 + p * first(x, y) + q * second(x, y))));
  const fused = drawn(() => 0);
  await runJob({}, (job) => job.run('fuseFrames', { frames, fused }));
  expect(maxDifference(inside(fused), inside(drawn((x, y) => 0.5 + first(x, y) + second(x, y))))).toBeLessThan(0.01);
});
