// The memory that a restoration needs, beside the private copy of its samples.
import { addon } from '../core/addon.js';
import type { CheckedImage } from '../core/image.js';
import { mebibyte, type Need } from '../core/memory.js';
import type { Stacked } from '../core/volume.js';
import type { KernelField } from '../psf/types.js';
import { clueCount } from './clues.js';
import { directWorkspace } from './direct.js';
import { finisherWorkspace } from './network.js';
import type { Plan } from './plan.js';
import { workFor, workspaceFor } from './tiling.js';
import { filtersWhole } from './wiener.js';

/** The result, a copy in which hidden pixels are filled, two masks, and the survey's own planes. WebAssembly has the picture and the result twice more. */
export const arraysFor = ({ image }: Stacked): number =>
  (addon().copies ? 6 : 2) * image.data.byteLength + 2 * image.width * image.height + 8 * mebibyte;

/** The network's weights, as they are stored and as it multiplies by them. */
const finisherBytes = 12 * mebibyte;

/** Finishing follows restoring, and has the clues, the network's picture and the result. */
export function withFinish({ bytes, tiles: [least, most] = [0, 0] }: Need, image: CheckedImage): Need {
  const arrays = (addon().copies ? 3 : 1) * (2 * image.data.byteLength + clueCount * image.width * image.height);
  const [smallest, largest] = finisherWorkspace(image);
  return { bytes: bytes + arrays + finisherBytes, tiles: [Math.max(least, smallest), Math.max(most, largest)] };
}

function needToSolve(stacked: Stacked, field: KernelField, plan: Plan): Need {
  const { image, slices } = stacked;
  const isDeep = (field.slices ?? 1) > 1;
  // A deep PSF may have millions of taps, and is copied to be checked, scaled, sifted and transformed.
  const bytes = arraysFor(stacked) + (isDeep ? 4 * field.data.byteLength : 0);
  if (plan.method === 'direct') return { bytes, tiles: directWorkspace(field, image) };
  if (filtersWhole(image, plan))
    return { bytes: bytes / 2 + 1.25 * image.width * image.height * Math.max(4, image.data.BYTES_PER_ELEMENT) };
  const work = workFor(plan, Boolean(slices));
  // Choosing for a stack looks at one small box, and solves nothing.
  if (work.isLocal && plan.choosesOnly && isDeep) return { bytes: bytes + 32 * mebibyte };
  // A stack's channels are restored one by one.
  const subject = { image: slices ? { ...image, channels: 1 } : image, slices, field, boundary: plan.boundary };
  // A deep PSF's tiles are mostly margin, so small ones waste much time.
  return { bytes, tiles: workspaceFor(subject, work), ...(isDeep && { share: 3 / 4 }) };
}

export function needToRestore(stacked: Stacked, field: KernelField, plan: Plan): Need {
  const need = needToSolve(stacked, field, plan);
  const mayFinish = plan.finish ?? (plan.found?.finish || plan.choices?.some(({ finish }) => finish));
  return mayFinish && !stacked.slices ? withFinish(need, stacked.image) : need;
}
