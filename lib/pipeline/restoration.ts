// Restores one picture or stack, and notes what was found and chosen.
import { deblurImage } from '../blind/deblur.js';
import { estimateField } from '../blind/field/estimate.js';
import type { Image } from '../core/image.js';
import type { Blur } from '../psf/blur.js';
import { type Choices, gatherInto } from '../restore/choices.js';
import { deconvolve } from '../restore/deconvolve.js';
import type { RestoreSettings } from '../restore/options.js';
import { optionsToKeep, withOptionsOf } from '../restore/recipe.js';
import type { Aids } from './aids.js';
import { inDepth } from './depth.js';
import type { OneBlur, Settings } from './options.js';
import { partOf, type Run, type Subject } from './run.js';

export interface Restoration {
  after: Image;
  /** One for each channel, or one for them all. */
  psfs: OneBlur[];
  /** The whole recipe, when it was estimated or given. */
  blur?: Blur;
  /** As `deblur` gives it. */
  noise?: number;
  /** For each channel that was restored alone, or for them all. */
  choices: Choices[];
}

/** The shares of the time that finding the PSFs takes. They only pace the progress. */
const [fieldShare, knownShare] = [0.6, 0.05];

async function findPsfs(subject: Subject, { grid, restoring }: Settings, { known }: Aids, run: Run) {
  if (known || !grid) return known?.of(subject, run);
  const { maxSize, white } = restoring;
  return [await estimateField([subject.source], { ...grid, maxSize, white, ...run.job })];
}

function warnOfFaults(choices: Choices[], { name }: Subject, { files }: Run): void {
  if (choices.some(({ leftOut }) => leftOut?.hotPixels))
    files.onWarning(`${name}: hot or dead pixels were left out, and restored from their surroundings`);
  if (choices.some(({ leftOut }) => leftOut?.slices))
    files.onWarning(`${name}: blank slices were taken for dropped frames, and stay as they are`);
}

/** Restores with the known blur, or with the field that is found on a grid, or else blind. */
export async function restoreOne(
  subject: Subject,
  settings: Settings,
  aids: Aids,
  run: Run,
  depth = inDepth,
): Promise<Restoration & { standsIn?: boolean }> {
  const split = aids.known ? knownShare : settings.grid ? fieldShare : 0;
  const psfs = await findPsfs(subject, settings, aids, partOf(run, 0, split));
  const asked = { ...settings, white: settings.restoring.white };
  return depth(subject, asked, run.files.onWarning, async (source, white) => {
    const choices: Choices[] = [];
    const options = {
      ...settings.restoring,
      ...(aids.mask && { mask: aids.mask }),
      ...partOf(run, split, 1).job,
      white,
      onChoice: gatherInto(choices, settings.restoring.onChoice),
    };
    if (psfs) {
      const { maxSize: _, ...own } = options;
      const given = aids.known?.blur;
      const after = await deconvolve(source, given ?? (psfs.length > 1 ? psfs : psfs[0]), own);
      warnOfFaults(choices, subject, run);
      const used = given && optionsToKeep(withOptionsOf(given, settings.restoring) as RestoreSettings);
      return { after, psfs, choices, blur: given && { ...given, ...used } };
    }
    const { image, blur, noise } = await deblurImage(source, options, true);
    return { after: image, psfs: [blur.field ?? blur.psf], blur, noise, choices };
  });
}
