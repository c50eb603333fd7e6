// The PSFs and the values that are chosen once, for all the pieces of a series.
import { DeblurError } from '../../core/errors.js';
import { bestOf, memoize } from '../../core/helpers.js';
import { endsInBand } from '../../core/image.js';
import { type Box, boxOf, voxelsIn } from '../../io/box.js';
import type { Series } from '../../io/series.js';
import type { Blur } from '../../psf/blur.js';
import type { PsfField } from '../../psf/types.js';
import type { Choices } from '../../restore/choices.js';
import { choose } from '../../restore/deconvolve.js';
import { cropPsf } from '../../restore/piece.js';
import type { Place } from '../../survey/points.js';
import { asRestored } from '../depth.js';
import type { KnownBlur } from '../known.js';
import type { OneBlur } from '../options.js';
import { partOf, type Run, stepOf } from '../run.js';
import { probeIn, probeSize } from './probe.js';
import { fitsWhole, roomToShow } from './room.js';
import { boxAround, type Spot, scan, spreadOver, voxelsAround } from './scan.js';
import { readRow, readSubject, type View } from './subject.js';
import { type Frame, isFlat, type Work } from './work.js';

export interface Recipe {
  /** One for each channel, or one for them all. */
  psfs: OneBlur[];
  /** For each channel of a stack, or once for a picture: what the option `choices` takes. */
  choices: Choices[][];
  hasBand: boolean;
  /** The brightest part, which stands for them all in a report. */
  sample: Frame & { box: Box };
}

/** A frame of no more voxels is shown whole. Of a larger one the same part is shown under most limits, which so give like results. */
export const mostShown = 2 ** 24;
const partVoxels = 6 * 2 ** 20;
const scannedFrames = 5;

/** The blur of one piece. */
export function blurOfBox({ known, pictures }: Work, psfs: OneBlur[], { picture, channel }: View, box: Box): KnownBlur {
  const own = (channel === undefined ? psfs : [psfs[channel] ?? psfs[0]]).map((psf) =>
    voxelsIn(box) < voxelsIn(pictures[picture]) ? cropPsf(psf, pictures[picture], box) : psf,
  );
  const blur: Blur | undefined = known.blur?.field ? { ...known.blur, field: own[0] as PsfField } : known.blur;
  return { ...known, blur, of: async () => own };
}

/** A frame, or of a large picture the part around its brightest spot, or of a large stack columns from its brightest to its darkest. */
function boxesToShow(series: Series, spots: Spot[]): Box[] {
  const room = roomToShow(isFlat(series) ? series : { ...series, channels: 1 });
  if (voxelsIn(series) <= Math.min(room, mostShown)) return [boxOf(series)];
  const voxels = Math.min(room, partVoxels);
  if (isFlat(series)) return [voxelsAround(spots[0].box, voxels, series)];
  const count = Math.max(2, Math.floor(voxels / voxelsIn(boxAround(spots[0].box, probeSize, series))));
  return spreadOver(spots, Math.min(count, 16)).map(({ box }) => boxAround(box, probeSize, series));
}

interface Scanned {
  view: View;
  spots: Spot[];
}

async function chooseIn(
  work: Work,
  psfs: OneBlur[],
  view: View,
  boxes: Box[],
  more: object,
  run: Run,
): Promise<Choices[]> {
  const { maxSize: _, onChoice: __, ...options } = work.settings.restoring;
  const shown = await (boxes.length > 1 ? readRow(work, view, boxes, run) : readSubject(work, view, boxes[0], run));
  const known = blurOfBox(work, psfs, view, boxes[0]);
  const own = await known.of(shown, run);
  const { source, white } = await asRestored(shown.source, { ...work.settings, white: options.white });
  const given = work.restoring.choices;
  const choices = given && view.channel !== undefined ? [given[view.channel] ?? given[0]] : given;
  const all = { ...options, choices, mask: shown.mask, white, ...more, ...run.job };
  return choose(source, known.blur ?? (own.length > 1 ? own : own[0]), all as Parameters<typeof choose>[2]);
}

/** A stack's penalty is read from one box, and a neighbour may give a fifth more or less. So it is the box that the whole would take. */
async function chooseInBright(work: Work, psfs: OneBlur[], { view, spots }: Scanned, run: Run): Promise<Choices[]> {
  const boxes = boxesToShow(work.pictures[view.picture], spots);
  const chosen = await chooseIn(work, psfs, view, boxes, {}, run);
  const [own] = chosen;
  if (boxes.length === 1 || !work.known.isDeep || !own?.rounds || work.restoring.choices) return chosen;
  const probe = await probeIn(work, psfs[view.channel ?? 0] ?? psfs[0], view, run);
  const [{ rounds, penalty }] = await chooseIn(work, psfs, view, [probe], {}, partOf(run, 1, 1));
  return [
    { ...own, rounds, ...(own.penalty && penalty && { penalty: { ...penalty, pedestal: own.penalty.pedestal } }) },
  ];
}

/** A result never goes under its background. So that is the darkest frame's, which in a series that bleaches is the last. */
async function chooseFor(work: Work, psfs: OneBlur[], bright: Scanned, dark: Scanned, run: Run): Promise<Choices[]> {
  const chosen = await chooseInBright(work, psfs, bright, run);
  const hasLevel = chosen.some(({ background, sky }) => background && !sky);
  if (dark === bright || !hasLevel || work.restoring.background !== undefined || work.restoring.choices) return chosen;
  const boxes = boxesToShow(work.pictures[dark.view.picture], dark.spots);
  const inDark = await chooseIn(work, psfs, dark.view, boxes, { iterations: 1 }, partOf(run, 1, 1));
  // A frame that shows nothing seems to have no background.
  return chosen.map((one, i) => ({
    ...one,
    background: Math.min(one.background ?? 0, inDark[i]?.background || Infinity),
  }));
}

const boxAt = ({ x, y, z }: Place, { slices }: Series): Box => ({
  ...boxOf({ width: 1, height: 1, slices: 1 }),
  left: Math.round(x),
  top: Math.round(y),
  front: Math.round(z ?? slices / 2),
});

/** The frames all have one shape. */
export async function recipeFor(work: Work, frames: Frame[], run: Run): Promise<Recipe> {
  const { pictures, settings, known } = work;
  const first = pictures[frames[0].picture];
  const missing = work.restoring.missing ?? first.metadata.missing;
  const extremesOf = memoize(async (channel: number) => {
    const all: Scanned[] = [];
    for (const view of spreadOver(frames, scannedFrames))
      all.push({ view, spots: await scan(pictures[view.picture], view.time, channel, missing, run) });
    const levelOr = (level: number): number => (Number.isNaN(level) ? -Infinity : level);
    return [
      bestOf(all, ({ spots }) => levelOr(spots[0].level)),
      bestOf(all, ({ spots }) => levelOr(-spots[spots.length - 1].level)),
    ];
  });

  const [{ view, spots }] = await extremesOf(0);
  const sample = {
    ...view,
    box: voxelsAround(
      known.around ? boxAt(known.around, first) : spots[0].box,
      fitsWhole(first) ? Infinity : Math.min(mostShown, roomToShow(first)),
      first,
    ),
  };
  if (settings.grid && !fitsWhole(first))
    throw new DeblurError(
      'OUT_OF_MEMORY',
      `${first.name}: a grid of PSFs is measured on the whole frame, which is too large to hold`,
      { limit: 'memory' },
    );
  // The samples are let go before those that choose are read.
  const measure = async () => {
    const subject = await readSubject(work, view, sample.box, run);
    return { psfs: await known.of(subject, partOf(run, 0, 0.3)), hasBand: isFlat(first) && endsInBand(subject.source) };
  };
  const { psfs, hasBand } = await measure();

  const count = isFlat(first) ? 1 : first.channels;
  const choices: Choices[][] = [];
  for (let channel = 0; channel < count; channel++) {
    const [bright, dark] = await extremesOf(channel);
    const viewed = (one: Scanned): Scanned => ({
      ...one,
      view: { ...one.view, ...(isFlat(first) ? { hasBand } : { channel }) },
    });
    const own = viewed(bright);
    choices.push(
      await chooseFor(
        work,
        psfs,
        own,
        dark === bright ? own : viewed(dark),
        stepOf(partOf(run, 0.3, 1), channel, count),
      ),
    );
  }
  return { psfs, choices, hasBand, sample };
}
