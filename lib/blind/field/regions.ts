import type { CheckedImage, Region } from '../../core/image.js';
import type { Grid } from './grid.js';

/** Places tried along each side of a cell, and points looked at along each side of a place. */
const [places, probes] = [3, 24];

/** The sum of the sizes of the differences over `step` pixels, at a lattice of points. */
function detailIn({ data, width, channels }: CheckedImage, region: Region, step: number): number {
  let sum = 0;
  for (let probe = 0; probe < probes ** 2; probe++) {
    const x = region.left + Math.floor(((probe % probes) / probes) * (region.width - step));
    const y = region.top + Math.floor((Math.floor(probe / probes) / probes) * (region.height - step));
    const i = (y * width + x) * channels;
    sum += Math.hypot(data[i + step * channels] - data[i], data[i + step * width * channels] - data[i]);
  }
  return sum;
}

/**
 * The parts of a picture to measure: all of it, or if it has more than `budget` pixels the most detailed square of
 * each cell. A square is at least `leastSide` wide.
 */
export function chooseRegions(
  image: CheckedImage,
  { columns, rows }: Grid,
  budget: number,
  leastSide: number,
): Region[] {
  const side = Math.max(leastSide, Math.floor(Math.sqrt(budget / (columns * rows))));
  const [width, height] = [Math.min(side, image.width), Math.min(side, image.height)];
  if (width * height * columns * rows >= image.width * image.height) {
    return [{ left: 0, top: 0, width: image.width, height: image.height }];
  }
  const start = (cell: number, cells: number, place: number, length: number, frame: number): number => {
    const room = Math.max(0, frame / cells - length);
    const centre = ((cell + 0.5) * frame) / cells + room * (place / (places - 1) - 0.5) * 0.7;
    return Math.min(frame - length, Math.max(0, Math.round(centre - length / 2)));
  };
  return Array.from({ length: columns * rows }, (_, node) => {
    const candidates = Array.from({ length: places ** 2 }, (_, place) => {
      const left = start(node % columns, columns, place % places, width, image.width);
      const top = start(Math.floor(node / columns), rows, Math.floor(place / places), height, image.height);
      const region = { left, top, width, height };
      return { region, detail: detailIn(image, region, Math.min(4, width - 1, height - 1)) };
    });
    return candidates.reduce((best, next) => (next.detail > best.detail ? next : best)).region;
  });
}
