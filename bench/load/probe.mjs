// Loaded into the example server. Each message from the benchmark is answered with what it saw since the last one.
import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';

const period = 5;
let timerWait = 0;
let fileWait = 0;

/** @type {(action: () => Promise<unknown>) => Promise<number>} */
async function timed(action) {
  const started = performance.now();
  await action();
  return performance.now() - started;
}

(async () => {
  for (;;) {
    const late = (await timed(() => sleep(period))) - period;
    timerWait = Math.max(timerWait, late);
  }
})();

(async () => {
  for (;;) {
    const wait = await timed(() => stat('.'));
    fileWait = Math.max(fileWait, wait);
    await sleep(period);
  }
})();

process.on('message', (message) => {
  if (message === 'collect') globalThis.gc?.();
  process.send?.({ timerWait, fileWait, ...process.memoryUsage() });
  timerWait = 0;
  fileWait = 0;
});
process.on('disconnect', () => process.exit());
