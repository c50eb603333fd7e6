// The finishing network against the same in PyTorch, and as a share of the whole job. TORCH_PYTHON names a Python that has it.
import { blankPlane } from '../../lib/core/allocate.js';
import { blankLike, takeImage } from '../../lib/core/image.js';
import { convolve, deblur } from '../../lib/index.js';
import { takeField } from '../../lib/psf/check.js';
import { clueCount, restorationOf } from '../../lib/restore/clues.js';
import { finisherLayers, finisherTiles } from '../../lib/restore/network.js';
import { planOf } from '../../lib/restore/plan.js';
import { poseTask } from '../../lib/restore/task.js';
import { addNoise, asType, scene } from '../../test/support/scenes.js';
import { shakePsf } from '../../test/support/shake.js';
import { onSurvey } from '../support/examples.js';
import { printTable } from '../support/table.js';
import { beside, besideColumns, race, startPython, timed } from '../support/timing.js';

const [width, height] = [4000, 3008];

export async function run(): Promise<void> {
  const kernel = shakePsf(21);
  const soft = await convolve(scene(width, height, 3), kernel);
  const photo = takeImage(asType(addNoise(soft, 0.005), Uint8Array, 255));
  const peer = startPython('finisher.py', [height, width], process.env.TORCH_PYTHON);
  const [ours, theirs] = await onSurvey(photo, async (job, survey) => {
    const args = {
      restoration: restorationOf(job, poseTask(job, survey, takeField(kernel), 1, planOf({})), photo),
      tiles: finisherTiles(photo, Infinity),
      layers: await finisherLayers(),
      conditions: new Float32Array(3),
      clues: blankPlane(Uint8Array, width, clueCount * height),
      finished: blankLike(photo),
    };
    return race([timed(() => job.run('runFinisher', args)), peer.time], 1);
  });
  peer.close();
  printTable(['12 MP RGB, one thread', ...besideColumns], [['the network alone', ...beside(ours, theirs)]]);

  const jobs = [false, true].map((finish) => timed(() => deblur(photo, { finish, threads: 1 })));
  const [without, whole] = await race(jobs, 1, false);
  printTable(
    ['deblur, s', 'without finishing', 'share that finishes'],
    [[whole.wall / 1000, without.wall / 1000, 1 - without.wall / whole.wall]],
  );
}
