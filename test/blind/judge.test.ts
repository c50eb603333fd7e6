import { expect, test, vi } from 'vitest';
import { judge } from '../../lib/blind/judge.js';
import { psf } from '../../lib/index.js';
import { blurredScene } from '../support/scenes.js';
import { onSubject } from '../support/subject.js';

const truth = psf.motion({ length: 15, angle: 30 });
const { blurred } = blurredScene(201, 183, truth, { noise: 0.005 });
const proposing = (...candidates) => ({ models: [], effort: 1, propose: vi.fn(async () => candidates) });
const holder = (more) => ({ blur: { model: 'shake' }, kernel: truth, ...more });
const line = (length, more) => ({
  blur: { model: 'motion', length },
  kernel: psf.motion({ length, angle: 30 }),
  ...more,
});
const verdict = (...estimators) =>
  onSubject(blurred, async (job, subject) => (await judge(job, subject, estimators))?.blur);

test('a rival wins with nearly the evidence of the first candidate, and not with much less', async () => {
  expect(await verdict(proposing(holder()), proposing(line(10), line(15.5)))).toMatchObject({
    length: 15.5,
  });
  expect(await verdict(proposing(holder()), proposing(line(13)))).toMatchObject({ model: 'shake' });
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

test('a rival much smaller than a gathered kernel is not heard', async () => {
  const small = proposing(line(7, { winningShare: -9, kernel: psf.gaussian({ sigma: 0.8 }) }));
  expect((await verdict(proposing(holder()), small)).model).toBe('motion');
  expect((await verdict(proposing(holder({ isGathered: true })), small)).model).toBe('shake');
});

test('no candidate is no verdict', async () => {
  expect(await verdict(proposing())).toBeUndefined();
});
