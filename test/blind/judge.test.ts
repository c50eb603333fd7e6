import { expect, test, vi } from 'vitest';
import { judge } from '../../lib/blind/judge.js';
import { runJob } from '../../lib/core/job.js';
import { psf } from '../../lib/index.js';
import { blurredScene } from '../support/scenes.js';
import { shakePsf } from '../support/shake.js';
import { subjectOf } from '../support/subject.js';

const truth = psf.motion({ length: 15, angle: 30 });
const subject = subjectOf(blurredScene(201, 183, truth, { noise: 0.005 }).blurred, 0.005);
const proposing = (...candidates) => ({ models: [], effort: 1, propose: vi.fn(async () => candidates) });
const holder = (more) => ({ blur: { model: 'shake' }, kernel: truth, confidence: 0.95, ...more });
const line = (length, more) => ({
  blur: { model: 'motion', length },
  kernel: psf.motion({ length, angle: 30 }),
  confidence: 0.7,
  ...more,
});
const verdict = (...estimators) => runJob({ threads: 1 }, (job) => judge(job, subject, estimators));

test('a rival wins with nearly the evidence of the first candidate, and not with much less', async () => {
  expect(await verdict(proposing(holder()), proposing(line(10), line(15.5)))).toMatchObject({
    length: 15.5,
    confidence: 0.7,
  });
  expect(await verdict(proposing(holder()), proposing(line(13)))).toMatchObject({ model: 'shake', confidence: 0.95 });
});

test('a rival may ask for a smaller share', async () => {
  expect(await verdict(proposing(holder()), proposing(line(13, { winningShare: 0.3 })))).toMatchObject({ length: 13 });
});

test('a rival that is worse than no blur loses, whatever its share', async () => {
  const across = psf.motion({ length: 19, angle: 120 });
  const estimators = [proposing(holder({ kernel: across })), proposing(line(1, { kernel: across, winningShare: 2 }))];
  expect((await verdict(...estimators)).model).toBe('shake');
});

test('a conclusive candidate ends the hearing, and later estimators learn who lost', async () => {
  const [second, last] = [proposing(line(9, { conclusive: true })), proposing(line(15))];
  expect(await verdict(proposing(holder()), second, last)).toMatchObject({ length: 9 });
  expect(second.propose.mock.calls[0][2]).toEqual([holder()]);
  expect(last.propose).not.toHaveBeenCalled();
});

test('no confidence, or no candidate, is no blur', async () => {
  expect((await verdict(proposing(holder({ confidence: 0 })))).model).toBe('none');
  expect((await verdict(proposing())).model).toBe('none');
});

test('a doubtful kernel gains confidence if it sharpens, and loses it if it rings', async () => {
  const [kernel, wrong] = [shakePsf(31, 2), shakePsf(21, 5)];
  const shaken = subjectOf(blurredScene(200, 191, kernel, { noise: 0.01, seed: 2 }).blurred, 0.01);
  const confidenceOf = (more) =>
    runJob({}, async (job) => (await judge(job, shaken, [proposing(holder(more))])).confidence);
  expect(await confidenceOf({ confidence: 0.2, kernel })).toBeGreaterThan(0.5);
  expect(await confidenceOf({ confidence: 0.8, kernel: wrong })).toBeLessThan(0.2);
  expect(await confidenceOf({ confidence: 0.95, kernel: wrong })).toBe(0.95);
});
