// Draws the examples that the finishing network learns from. What is there already is kept, so a run can be stopped and
// resumed, and with FIT_PART=1/2 and 2/2 two processes share the work.
// Usage: data.ts --data FOLDER [--out FOLDER] [--set-ups N]
import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { isOwnPart, kept } from '../bench/support/examples.js';
import { isCurved } from '../lib/core/tone.js';
import { writeVolume } from '../lib/io/index.js';
import { takeField } from '../lib/psf/check.js';
import { conditionsOf } from '../lib/restore/clues.js';
import { exampleOf } from './examples.js';
import { restoreTakes } from './restorations.js';
import { setUp } from './takes.js';

async function draw(data: string, out: string, count: number): Promise<void> {
  for (const part of ['trained', 'held-out']) mkdirSync(join(out, part), { recursive: true });
  for (let index = 0; index < count; index++) {
    if (!isOwnPart(index)) continue;
    const own = setUp(data, index);
    const takes = await kept(join(out, 'restorations', String(index)), () => restoreTakes(own));
    for (const [number, take] of takes.entries()) {
      const conditions = conditionsOf(takeField(take.psf), isCurved(take.tone), take.confidence);
      const name = `${own.kind.replace(' ', '-')}_${index}-${number}_${Array.from(conditions, (each) => each.toFixed(2)).join('_')}.npy`;
      const file = join(out, own.isHeldOut ? 'held-out' : 'trained', name);
      const { width, height } = take.truth;
      if (existsSync(file)) continue;
      const planes = await exampleOf(take);
      await writeVolume(file, { data: planes, width, height, slices: planes.length / width / height });
    }
    console.log(`${index + 1} of ${count}: ${own.kind}, ${takes.length} takes`);
  }
}

const { values } = parseArgs({
  options: {
    data: { type: 'string' },
    out: { type: 'string', default: 'output/finish' },
    'set-ups': { type: 'string', default: '1570' },
  },
});
if (!values.data) throw new Error('It needs --data FOLDER; docs/benchmarks.md says what that holds.');
draw(resolve(process.env.INIT_CWD ?? '.', values.data), values.out, Number(values['set-ups']));
