// The judge, on candidates whose worth is known.
import { expect, test, vi } from 'vitest';
import { rank } from '../../lib/blind/judge.js';
import { frameOf } from '../../lib/blind/request.js';
import { takeImage } from '../../lib/core/image.js';
import { runJob } from '../../lib/core/job.js';
import { asStored } from '../../lib/core/tone.js';
import { psf } from '../../lib/index.js';
import { asField, turned } from '../../lib/psf/field.js';
import { surveyImage } from '../../lib/survey/survey.js';
import { blurredScene } from '../support/scenes.js';
import { shakePsf } from '../support/shake.js';

const truth = shakePsf(15, 3);
const { blurred } = blurredScene(201, 183, truth, { noise: 0.005 });
const candidate = (name, kernel) => ({
  name,
  blur: { model: 'shake' },
  field: asField(kernel),
  tone: asStored,
  source: 'edges',
});
const proposing = (candidates, when?) => ({ effort: 1, when, propose: vi.fn(async () => candidates) });
const ranked = (...steps) =>
  runJob({ threads: 1 }, async (job) => {
    const { frame } = await frameOf(job, await surveyImage(job, takeImage(blurred)), { model: 'shake' });
    return rank(job, frame, steps);
  });

const wrong = [
  candidate('turned', turned(truth)),
  candidate('too long', shakePsf(24, 3)),
  candidate('another path', shakePsf(15, 8)),
  candidate('a haze', psf.gaussian({ sigma: 4 })),
];

test('the true kernel leads whenever it is heard, and is believed', async () => {
  for (const steps of [
    [proposing([candidate('true', truth)]), proposing(wrong)],
    [proposing(wrong), proposing([candidate('true', truth)])],
  ]) {
    const [best, ...rest] = await ranked(...steps);
    expect(best.name).toBe('true');
    expect(best.confidence).toBeGreaterThan(0.9);
    expect(best.gain).toBeGreaterThan(rest[0].gain + 2);
  }
});

test.each(wrong)('alone, $name is not believed', async (each) => {
  expect((await ranked(proposing([each])))[0].confidence).toBeLessThan(0.5);
});

test('a step is taken only when it is asked for, and learns the ranking', async () => {
  const [skipped, taken] = [0.5, 2].map((under) => proposing([], (_, best) => best.confidence < under));
  await ranked(proposing([wrong[0], candidate('true', truth)]), skipped, taken);
  expect(skipped.propose).not.toHaveBeenCalled();
  expect(taken.propose.mock.calls[0][2].map(({ name }) => name)).toEqual(['true', 'turned']);
});
