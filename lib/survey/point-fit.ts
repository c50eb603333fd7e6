// One PSF from a picture's stars or beads: first from their cores, which shows the odd ones, and then at its full size.
import { clamp, median } from '../core/helpers.js';
import type { Image } from '../core/image.js';
import type { Job } from '../core/job.js';
import { checkLimit } from '../core/limits.js';
import type { PointSource, Spot, StampFit, Triple } from '../core/operations.js';
import { drawKernel, originOf, tapAt, trimAbout } from '../psf/grid.js';
import type { DeepKernel } from '../psf/types.js';
import { isAsWide, isPartOfAnother, type Place, type Points, standsOut, TooFew } from './points.js';

/** More stamps add nothing, and more taps in all of them take too long. The neighbours may have three times as many taps. */
const most = { stamps: 100, taps: 3e6, neighbours: 3 };
const leastStamps = 6;
/** Of a stamp: the most that its surroundings may vary by, over its height; and the misfit that is never odd, and always. */
const tolerance = { unevenness: 0.08, fair: 0.06, odd: 0.25 };
/** Where there are other stars to turn to. Knots in a galaxy pass the looser test, if no true star is among them. */
const choosy = { unevenness: 0.015, odd: 0.15, count: 3 };
/** In widths of a point: the reach of its core, of a star, and of a bead, whose cone holds most of its light. */
const reaches = { core: 3, star: 5, bead: 14, beadDepth: 10 };
/** A wide star is out of focus, and its wings are no wider for that: it reaches so many widths and pixels. */
const wide = { widths: 1.5, pixels: 20 };
/** In pixels. A size that is given may end within the wings, so the background is read further out. */
const margin = 4;
/** Close companions are found over many rounds. Cones that overlap are parted over many steps. */
const effort = { core: { rounds: 9, steps: 6 }, whole: { rounds: 5, steps: 15 } };

/** A stamp has six floats for each tap. */
const tapBytes = 24;

/** The least that the stamps of a picture take, and the most that is of use. With less there are fewer of them. */
export const stampBytes = ({ data }: Image): [number, number] => [
  tapBytes * Math.min(most.taps / 16, leastStamps * data.length),
  tapBytes * Math.min(most.taps, most.stamps * data.length),
];

const tapsIn = ({ x, y, z }: Triple): number => (2 * x + 1) * (2 * y + 1) * (2 * z + 1);

interface Wanted {
  size?: number;
  slices?: number;
  /** Given if the user chose the points. */
  at?: Place[];
  isChoosy?: boolean;
}

function reachOf({ picture }: Points, stars: Spot[], width: Triple, { size, slices }: Wanted): Triple {
  const depth = picture.slices ?? 1;
  const longest = Math.max(width.x, width.y);
  const usual =
    depth > 1 ? reaches.bead * longest : Math.min(reaches.star * longest, wide.widths * longest + wide.pixels);
  const frame = Math.max(picture.image.width, picture.image.height / depth);
  const across = Math.max(1, size ? size >> 1 : Math.min(Math.ceil(usual), frame >> 1));
  // Light in a slice that the PSF does not reach would be put down to something else.
  const furthest = median(stars.map(({ at }) => Math.max(at.z, depth - 1 - at.z)));
  const deep = slices ? slices >> 1 : Math.ceil(clamp(reaches.beadDepth * width.z, 1, furthest + 1));
  const reach = { x: across, y: across, z: depth > 1 ? deep : 0 };
  checkLimit('psfSize', 2 * across + 1, 'The size of this PSF');
  checkLimit('pixels', 6 * leastStamps * tapsIn(reach), 'The number of taps in the stamps');
  return reach;
}

/** The models, and those of the others whose light in the models' stamps is the brightest. */
function withNeighbours<T extends PointSource>(all: T[], reach: Triple): T[] {
  const models = all.filter(({ isModel }) => isModel);
  const apart = (a: Triple, b: Triple): number =>
    Math.max(Math.abs(a.x - b.x) / reach.x, Math.abs(a.y - b.y) / reach.y, Math.abs(a.z - b.z) / (reach.z || 1));
  const lightOf = ({ at, height }: T): number => {
    const nearest = models.reduce((least, model) => Math.min(least, apart(model.at, at)), Infinity);
    return nearest > 2 ? 0 : height / Math.max(0.25, nearest ** 2);
  };
  const others = all
    .map((point) => ({ point, light: point.isModel ? 0 : lightOf(point) }))
    .filter(({ light }) => light > 0)
    .sort((a, b) => b.light - a.light)
    .slice(0, Math.max(leastStamps, (most.neighbours * most.taps) / tapsIn(reach)));
  return [...models, ...others.map(({ point }) => point)];
}

export async function fitPsf(job: Job, found: Points, stars: Spot[], wanted: Wanted): Promise<DeepKernel> {
  const { picture, noise, spots } = found;
  const [x, y, z] = (['x', 'y', 'z'] as const).map((axis) =>
    median(stars.slice(0, most.stamps).map(({ width }) => width[axis])),
  );
  const width = { x, y, z };
  const reach = reachOf(found, stars, width, wanted);
  const across = Math.min(reach.x, Math.ceil(reaches.core * Math.max(x, y)));
  const core = { x: across, y: across, z: Math.min(reach.z, Math.ceil(reaches.core * z)) };
  const count = Math.floor(
    clamp(Math.min(most.taps, job.workspace / tapBytes) / tapsIn(reach), leastStamps, most.stamps),
  );
  const models = new Set(wanted.at ? stars : stars.slice(0, Math.min(2 * count, most.stamps)));
  // Any other spot may be a feature of the PSF. If it is not, the fit finds it left over.
  const all = spots
    .filter((spot) => models.has(spot) || (standsOut(found, spot) && (!spot.isWhole || isAsWide(spot.width, width, 2))))
    .map((spot) => ({ ...spot, isModel: models.has(spot) }));
  const known = withNeighbours(all, reach).filter((point) => point.isModel || !isPartOfAnother(point, spots, width));
  const fit = (part: Job, points: PointSource[], size: Triple, work: typeof effort.core) =>
    part.run('fitPoints', { picture, points, settings: { width, reach: size, noise, ...work } });

  const first = await fit(job.part(0, 0.2), known, core, effort.core);
  const usual = median(first.fits.map(({ misfit }) => misfit));
  const {
    unevenness,
    odd,
    count: needed,
  } = wanted.isChoosy ? choosy : { ...tolerance, count: Math.min(3, models.size / 2) };
  const isFair = (fit: StampFit): boolean =>
    fit.unevenness < unevenness && fit.misfit < clamp(3 * usual, tolerance.fair, odd);
  const fair = first.points.slice(0, models.size).filter((_, i) => wanted.at || isFair(first.fits[i]));
  if (fair.length < needed)
    throw new TooFew(found, `only ${fair.length} of ${models.size} peaks look alike and stand on an even background`);
  const kept = new Set(wanted.at ? fair : fair.slice(0, count));
  const points = first.points.map((point) => ({ ...point, isModel: kept.has(point) }));
  const wider = wanted.size ? { ...reach, x: reach.x + margin, y: reach.y + margin } : reach;
  const { taps } = await fit(job.part(0.2, 1), withNeighbours(points, wider), wider, effort.whole);
  if (!taps.data.some((tap) => tap > 0)) throw new TooFew(found, 'none stands out of its surroundings');
  const whole = { ...taps, height: taps.width, slices: 2 * reach.z + 1 };
  const lit = trimAbout(whole, originOf(whole));
  const side = wanted.size ?? Math.max(lit.width, lit.height);
  const skipped = (whole.width - side) / 2;
  return drawKernel([side, side, whole.slices], (x, y, z) => tapAt(whole, x + skipped, y + skipped, z));
}
