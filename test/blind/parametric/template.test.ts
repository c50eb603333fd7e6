import { describe, expect, it } from 'vitest';
import { designMotionTemplate, estimateMotionByTemplate, psf } from '../../../lib/index.js';
import { asType, blurredScene, scene } from '../../support/scenes.js';

describe('designMotionTemplate', () => {
  it("gives the paper's width of 11 for the paper's settings, whatever the mean length", async () => {
    for (const meanLength of [15, 30, 45]) {
      const { width, merits } = await designMotionTemplate({ size: 256, shortest: 6, lengthDeviation: 45, meanLength });
      expect(width).toBe(11);
      expect(merits[5].merit).toBe(Math.max(...merits.map(({ merit }) => merit)));
    }
  });

  it('follows its model: wider for a larger picture, narrower for longer motion', async () => {
    expect((await designMotionTemplate({ size: 512 })).width).toBeGreaterThan(11);
    expect((await designMotionTemplate({ meanLength: 100, lengthDeviation: 5 })).width).toBeLessThan(11);
  });

  it('refuses a size out of range', async () => {
    await expect(designMotionTemplate({ size: 8 })).rejects.toMatchObject({ code: 'INVALID_OPTION' });
  });
});

describe('estimateMotionByTemplate', () => {
  const { blurred } = blurredScene(281, 257, psf.motion({ length: 21, angle: 118 }), { channels: 3, noise: 0.002 });

  it.each([1, 3, 'all'])('finds direction and length from %s directions', async (directions) => {
    const { length, angle } = await estimateMotionByTemplate(blurred, { directions });
    expect(Math.abs(angle - 118)).toBeLessThanOrEqual(2);
    expect(Math.abs(length - 21)).toBeLessThan(1);
  });

  it('does not depend on the scale of the samples', async () => {
    const options = { templateWidth: 11 };
    const expected = await estimateMotionByTemplate(blurred, options);
    for (const scale of [1e-200, 1e200]) {
      expect(await estimateMotionByTemplate(asType(blurred, Float64Array, scale), options)).toEqual(expected);
    }
  });

  it('gives a finite answer for a black picture', async () => {
    const { length, angle } = await estimateMotionByTemplate({ data: new Uint8Array(1600), width: 40, height: 40 });
    expect([length, angle]).toEqual([6, 0]);
  });

  it('refuses a tiny picture and a wrong option', async () => {
    await expect(estimateMotionByTemplate(scene(100, 20))).rejects.toThrow(/at least 32 pixels/);
    await expect(estimateMotionByTemplate(blurred, { directions: 0 })).rejects.toThrow(/directions must be/);
  });
});
