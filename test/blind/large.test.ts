// A large picture with a large blur, which is searched on a smaller copy.
import { expect, test, vi } from 'vitest';
import { enlarged, reducedFrame, reductionsFor } from '../../lib/blind/reduced.js';
import { frameOf } from '../../lib/blind/request.js';
import { fieldOf, startPath } from '../../lib/blind/shake/path.js';
import { addon } from '../../lib/core/addon.js';
import { takeImage } from '../../lib/core/image.js';
import { runJob } from '../../lib/core/job.js';
import { asStored } from '../../lib/core/tone.js';
import { convolve, estimateBlur, psf } from '../../lib/index.js';
import { asField, nodesOf } from '../../lib/psf/field.js';
import { impulse } from '../../lib/psf/kernel.js';
import { surveyImage } from '../../lib/survey/survey.js';
import { traceField } from '../support/camera.js';
import { addNoise, asType, blurredScene, crop, scene } from '../support/scenes.js';
import { likeness, shakePsf } from '../support/shake.js';

const onFrame = (image, options, body) =>
  runJob({ threads: 1 }, async (job) =>
    body(job, (await frameOf(job, await surveyImage(job, takeImage(image)), options)).frame),
  );

test.each([
  [1200, 900, 40, [1]],
  [90000, 70, 40, [1]],
  [4000, 3000, 3, [1, 4]],
  [4000, 3000, 17, [2, 4]],
  [4000, 3000, 90, [4]],
])('%i × %i with a blur of %i px is reduced by %j', (width, height, size, factors) => {
  expect(reductionsFor({ region: { width, height }, sharpness: { size } })).toEqual(factors);
});

test('the kernel is sought on the copy, and has the detail of full size', async () => {
  const truth = shakePsf(37, 3);
  const soft = await convolve(asType(scene(1511, 1151), Float32Array), truth);
  const blurred = asType(addNoise(crop(soft, 25, 25, 1461, 1101), 0.004), Uint8Array, 255);
  const start = vi.spyOn(addon(), 'start');
  const blur = await estimateBlur(blurred);
  const names = start.mock.calls.map(([name]) => name);
  start.mockRestore();
  expect(names).toContain('downsample');
  expect(blur).toMatchObject({ verdict: 'solved', model: 'shake' });
  expect(likeness(blur.psf, truth)).toBeGreaterThan(0.93);
});

test('a copy keeps the region, and what is hidden', () => {
  const { blurred } = blurredScene(203, 181, shakePsf(15, 3), { channels: 1, noise: 0.004 });
  const data = Uint8Array.from({ length: 2 * 203 * 181 }, (_, i) =>
    i % 2 ? 255 * ((i >> 1) % 203 > 59) : 255 * blurred.data[i >> 1],
  );
  const region = { left: 31, top: 21, width: 171, height: 159 };
  return onFrame({ ...blurred, data, channels: 2 }, { region, model: 'shake' }, async (job, frame) => {
    const copy = await reducedFrame(job, frame, 2);
    expect(copy.region).toEqual({ left: 15, top: 10, width: 85, height: 79 });
    expect([...copy.plain.visible.data.subarray(0, 85)]).toEqual(Array.from({ length: 85 }, (_, x) => Number(x >= 15)));
  });
});

test('a line is fitted again at full size', () => {
  const { blurred } = blurredScene(283, 261, psf.motion({ length: 21, angle: 32 }), { noise: 0.004 });
  return onFrame(blurred, {}, async (job, frame) => {
    const rough = { length: 10, angle: 34 };
    const line = { blur: { model: 'motion', ...rough }, field: asField(psf.motion(rough)), tone: asStored };
    expect((await enlarged(job, frame, line, 2)).blur).toEqual({
      model: 'motion',
      length: expect.closeTo(21, 0),
      angle: expect.closeTo(32, -0.3),
    });
  });
});

test("a camera's path that was found on a copy gives the field at full size", async () => {
  const [width, height, focal] = [330, 270, 3000];
  const turns = Array.from({ length: 64 }, (_, i) => i / 31.5 - 1).map((t) => ({
    yaw: (7 * t) / focal,
    pitch: (5 * t * t - 5 / 3) / focal,
    roll: 0.03 * t,
  }));
  const truth = traceField(width, height, turns, focal, 16);
  const blurred = addNoise(await convolve(scene(width, height), truth), 0.004);
  await onFrame(blurred, {}, async (job, frame) => {
    const copy = await reducedFrame(job, frame, 2);
    const poses = turns.map(({ yaw, pitch, roll }) => ({
      x: (focal * yaw) / 2,
      y: (-focal * pitch) / 2,
      roll,
      weight: 1 / 64,
    }));
    const path = { poses, softness: 0, lens: { ...startPath(copy, impulse()).lens, perspective: 0 } };
    for (const source of ['points', 'edges']) {
      const found = { blur: { model: 'shake' }, field: fieldOf(copy, path), path, tone: asStored, source };
      const nodes = nodesOf((await enlarged(job, frame, found, 2)).field);
      expect(nodes).toHaveLength(truth.psfs.length);
      for (const corner of [0, nodes.length - 1])
        expect(likeness(nodes[corner], truth.psfs[corner])).toBeGreaterThan(0.85);
    }
  });
});
