import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { inTurn } from '../../lib/io/turns.js';

test('two codecs run at once, in order, past one that fails and one that was aborted', async () => {
  const controller = new AbortController();
  const started = [];
  let [running, most] = [0, 0];
  const turns = [0, 1, 2, 3, 4, 5].map((index) =>
    inTurn(index === 3 ? controller.signal : undefined, async () => {
      started.push(index);
      most = Math.max(most, ++running);
      await nextTurn();
      running--;
      if (index === 1) throw new Error('failed');
    }),
  );
  controller.abort();
  const outcomes = await Promise.allSettled(turns);
  expect(outcomes.map(({ reason }) => reason?.name)).toEqual([
    undefined,
    'Error',
    undefined,
    'AbortError',
    undefined,
    undefined,
  ]);
  expect(started).toEqual([0, 1, 2, 4, 5]);
  expect(most).toBe(2);
});
