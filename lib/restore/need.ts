// The memory that a restoration needs, beside the private copy of its samples.
import { addon } from '../core/addon.js';
import { type CheckedImage, colourCount } from '../core/image.js';
import { mebibyte, type Need } from '../core/memory.js';
import type { Stacked } from '../core/volume.js';
import type { KernelField } from '../psf/types.js';
import { clueCount } from './clues.js';
import { directWorkspace } from './direct.js';
import type { RestoreSettings } from './options.js';
import { leastOverlap, overlapOf, planesEach, planesFor, volumeOverlap } from './task.js';
import { filtersWhole } from './wiener.js';

type Reach = Pick<KernelField, 'width' | 'height' | 'slices' | 'columns' | 'rows'>;

/** The result, a copy in which hidden pixels are filled, two masks, and the survey's own planes. WebAssembly has the picture and the result twice more. */
export const arraysFor = ({ image }: Stacked): number =>
  (addon().copies ? 6 : 2) * image.data.byteLength + 2 * image.width * image.height + 8 * mebibyte;

/** As in native/restore/tiles.cpp. */
export const mostVolumeTile = 1024 * mebibyte;

/** As in native/fft/plan.h. */
function fastLength(size: number, multiple: number): number {
  for (let count = Math.ceil(size / multiple); ; count++) {
    let rest = count;
    for (const prime of [2, 3, 5]) while (rest % prime === 0) rest /= prime;
    if (rest === 1) return count * multiple;
  }
}

/** Tiles of so many planes of floats, which overlap by so many widths of the PSF. These follow native/restore/tiles.cpp. */
export function tilesFor(
  { image, slices = 1 }: Stacked,
  field: Reach,
  planes: number,
  overlap: number,
): [number, number] {
  const { width, height, slices: depth = 1 } = field;
  const axes = [[image.width, width], [image.height / slices, height], ...(depth > 1 ? [[slices, depth]] : [])];
  const bytesOf = (widths: number, leastSide: number): number =>
    axes.reduce(
      (all, [side, kernel]) => all * 1.125 * Math.min(side + kernel, Math.max(leastSide, widths * kernel)),
      4 * planes,
    );
  const least = bytesOf(3 * (Math.min(overlap, leastOverlap) + 0.5), depth > 1 ? 16 : 400);
  const most = depth > 1 ? mostVolumeTile : Math.max(bytesOf(5 * (overlap + 0.5), 1440), 512 * mebibyte);
  // A flat PSF has several slices in hand at once.
  if (depth === 1) return [least, Math.min(most, bytesOf(0, Infinity) * slices)];
  const sides = axes.map(([side, kernel], axis) => fastLength(side + 2 * (kernel >> 1), [16, 2, 1][axis]));
  const whole = sides.reduce((all, side) => all * side, 4 * planes);
  return [Math.min(least, whole), Math.min(most, whole)];
}

/** The network's weights, as they are stored and as it multiplies by them, and its least and its largest tile. */
const finisher = { bytes: 12 * mebibyte, tiles: [14 * mebibyte, 128 * mebibyte] };

/** Finishing follows restoring, and has the clues, the network's picture and the result. */
export function withFinish({ bytes, tiles: [least, most] = [0, 0] }: Need, image: CheckedImage): Need {
  const pixels = image.width * image.height;
  const arrays = (addon().copies ? 3 : 1) * (2 * image.data.byteLength + clueCount * pixels);
  const [smallest, largest] = finisher.tiles.map((tile) => Math.min(tile, 128 * pixels));
  return { bytes: bytes + arrays + finisher.bytes, tiles: [Math.max(least, smallest), Math.max(most, largest)] };
}

function needToSolve(stacked: Stacked, field: KernelField, settings: RestoreSettings): Need {
  const { image, slices } = stacked;
  const { method = 'auto', effort = 'normal' } = settings;
  // A deep PSF may have millions of taps, and is copied to be checked, scaled, sifted and transformed.
  const bytes = arraysFor(stacked) + ((field.slices ?? 1) > 1 ? 4 * field.data.byteLength : 0);
  if (method === 'direct') return { bytes, tiles: directWorkspace(field, image) };
  if (filtersWhole(image, settings))
    return { bytes: bytes / 2 + 1.25 * image.width * image.height * Math.max(4, image.data.BYTES_PER_ELEMENT) };
  const isLucy = method === 'richardson-lucy' || (method === 'auto' && slices);
  // Choosing for a stack looks at one small box, and solves nothing.
  if (isLucy && settings.choosesOnly && (field.slices ?? 1) > 1) return { bytes: bytes + 32 * mebibyte };
  const planes = planesFor(slices ? 1 : colourCount(image), field, planesEach[isLucy ? 'lucy' : effort]);
  // A stack's PSF goes through the sieve, which widens it by a tap on each side.
  const reach = isLucy && slices ? { ...field, width: field.width + 2, height: field.height + 2 } : field;
  return {
    bytes,
    tiles: tilesFor(stacked, reach, planes, (field.slices ?? 1) > 1 ? volumeOverlap : overlapOf[method]),
    // A deep PSF's tiles are mostly margin, so small ones waste much time.
    ...((field.slices ?? 1) > 1 && { share: 3 / 4 }),
  };
}

export function needToRestore(stacked: Stacked, field: KernelField, settings: RestoreSettings): Need {
  const need = needToSolve(stacked, field, settings);
  const mayFinish = settings.finish ?? (settings.found?.finish || settings.choices?.some(({ finish }) => finish));
  return mayFinish && !stacked.slices ? withFinish(need, stacked.image) : need;
}
