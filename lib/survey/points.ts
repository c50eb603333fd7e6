// Which of a picture's spots are stars or beads.
import { DeblurError } from '../core/errors.js';
import { bestOf, quantile } from '../core/helpers.js';
import type { Job } from '../core/job.js';
import type { Spot, Triple } from '../core/operations.js';
import type { Survey } from './survey.js';

/** In pixels from the top left one, and in slices from the first. Without `z` it is at any depth. */
export interface Place {
  x: number;
  y: number;
  z?: number;
}

/** Heights and the noise are as the picture is read. */
export interface Points {
  picture: Survey['picture'];
  noise: number;
  /** Highest first. */
  spots: Spot[];
}

/** In deviations of the noise: a spot that can be pointed at, and one that is worth measuring. */
const leastHeight = { spot: 4, point: 10 };
/** In pixels. Hot pixels and cosmic rays are narrower. */
const leastWidth = 1.3;
/** How many spots are sought for each PSF, and in all, and how many of them say what a point is like. */
const most = { each: 2000, all: 20_000, voters: 100 };
/** In pixels: how far outside a spot one may point. */
const aim = 4;

export class TooFew extends DeblurError {
  constructor({ picture }: Points, reason: string) {
    const kind = (picture.slices ?? 1) > 1 ? 'beads' : 'stars';
    super('INVALID_IMAGE', `There are too few unclipped ${kind} to measure a PSF from: ${reason}`);
  }
}

export async function findPoints(job: Job, survey: Survey, psfCount: number): Promise<Points> {
  const { picture } = survey;
  const noise = Math.max((await survey.noise()).fine / picture.unit, 1e-5);
  const least = leastHeight.spot * noise;
  const spots = await job.run('findSpots', { picture, least, most: Math.min(most.each * psfCount, most.all) });
  const clip = spots.some(({ isFlat }) => isFlat) ? Math.min(picture.clip, 0.98 * picture.unit) : picture.clip;
  return { picture: { ...picture, clip }, noise, spots };
}

const sideOf = (width: Triple): number => Math.sqrt(width.x * width.y);

/** Whether two widths are within a factor of one another. */
export const isAsWide = (a: Triple, b: Triple, factor: number): boolean =>
  Math.abs(Math.log(sideOf(a) / sideOf(b))) < Math.log(factor);

const isWideEnough = ({ width }: Spot): boolean => Math.min(width.x, width.y) > leastWidth;

export const standsOut = ({ noise }: Points, { height }: Spot): boolean => height > leastHeight.point * noise;

/** Whether a spot may be a ring or a lobe of a higher one. Those fall off as the square of their distance, and slowly in depth. */
export function isPartOfAnother(spot: Spot, spots: Spot[], width: Triple): boolean {
  return spots.some(({ at, height }) => {
    if (height <= spot.height) return false;
    const across = ((at.x - spot.at.x) / width.x) ** 2 + ((at.y - spot.at.y) / width.y) ** 2;
    const deep = width.z && ((at.z - spot.at.z) / (3 * width.z)) ** 2;
    return spot.height * (across + deep) < height;
  });
}

/** Nothing in the sky is narrower than a star, so stars are the narrowest kind of spot that there are several of. */
export function pointLike(points: Points, among: Spot[]): Spot[] {
  const bright = among.filter((spot) => standsOut(points, spot));
  if (bright.length === 0) throw new TooFew(points, 'nothing stands out of the noise');
  const whole = bright
    .filter((spot) => spot.isWhole && isWideEnough(spot))
    .slice(0, 4 * most.voters)
    .filter((spot) => !isPartOfAnother(spot, points.spots, spot.width));
  if (whole.length === 0) throw new TooFew(points, 'every peak is clipped, cut by the edge or one pixel wide');
  const voters = whole.filter(({ height }, rank) => rank < 5 || height > whole[0].height / 30).slice(0, most.voters);
  const side = quantile(
    voters.map(({ width }) => sideOf(width)),
    0.25,
  );
  return whole.filter(({ width }) => isAsWide(width, { x: side, y: side, z: 0 }, 1.28));
}

export function pointedAt({ spots }: Points, places: Place[]): Spot[] {
  const found = places.map(({ x, y, z }) => {
    const refuse = (reason: string): never => {
      throw new DeblurError(
        'INVALID_IMAGE',
        `No PSF can be measured at ${[x, y, z ?? []].flat().join(', ')}: ${reason}`,
      );
    };
    const isNear = ({ at, width }: Spot): boolean =>
      Math.abs(at.x - x) < width.x / 2 + aim &&
      Math.abs(at.y - y) < width.y / 2 + aim &&
      (z === undefined || Math.abs(at.z - z) < width.z / 2 + aim);
    const near = spots.filter((spot) => isNear(spot) && isWideEnough(spot));
    if (near.length === 0) refuse('no star or bead stands out there');
    const spot = bestOf(near, ({ at, height }) => height / (1 + (at.x - x) ** 2 + (at.y - y) ** 2));
    return spot.isWhole ? spot : refuse('the point there is clipped, or cut by the edge or by missing samples');
  });
  return [...new Set(found)];
}
