import { expect, it } from 'vitest';
import { runJob } from '../../lib/core/job.js';
import { readLuminance, readShrunk, shrink } from '../../lib/survey/luminance.js';
import { surveyImage } from '../../lib/survey/survey.js';
import { asType, mapped, maxDifference, randomImage, seeded } from '../support/scenes.js';

const [width, height] = [37, 611];
const region = { left: 3, top: 5, width: 31, height: 603 };
/** Noise, of which one sample in a hundred is clipped. */
const image = asType(
  mapped(randomImage(width, height), (value) => (value > 0.99 ? 255 : 200 * value)),
  Uint8Array,
);

it('takes a pixel as data unless it is within 2 px of one that is clipped', () =>
  runJob({}, async (job) => {
    const { grey, valid } = await readLuminance(job, await surveyImage(job, image, { white: 255 }), region);
    const at = (x, y) => image.data[(region.top + y) * width + region.left + x];
    const near = (middle, size) => [-2, -1, 0, 1, 2].map((d) => middle + d).filter((i) => i >= 0 && i < size);
    const places = Array.from(valid.data, (_, i) => [i % region.width, Math.floor(i / region.width)]);
    const isClear = ([x, y]) => near(y, region.height).every((j) => near(x, region.width).every((i) => at(i, j) < 255));
    expect(valid.data).toContain(0);
    expect([...valid.data]).toEqual(places.map(isClear).map(Number));
    expect(
      maxDifference(
        grey.data,
        places.map(([x, y]) => at(x, y) / 255),
      ),
    ).toBeLessThan(1e-6);
  }));

it.each([2, 4])('shrinks a region %i times in bands as it does at once', (factor) =>
  runJob({}, async (job) => {
    const random = seeded(3);
    const mask = { ...image, data: image.data.map(() => Number(random() > 0.02)) };
    const survey = await surveyImage(job, image, { white: 255, mask });
    const read = (part) => readLuminance(job, survey, part);
    const [banded, whole] = [
      await readShrunk(job, region, factor, read),
      await shrink(job, await read(region), factor),
    ];
    expect(banded.noise).toBe(whole.noise);
    for (const name of ['grey', 'valid', 'visible'])
      expect(maxDifference(banded[name].data, whole[name].data)).toBeLessThan(1e-6);
  }),
);
