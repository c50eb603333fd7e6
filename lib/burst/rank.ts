// How sharp a frame is, against others of its scene.
import { mean } from '../core/helpers.js';
import type { Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Picture } from '../core/operations.js';

/** The edges of rings, in cycles per pixel. Blur spares the first, and leaves little but noise past the last. */
const rings = [0.008, 0.025, 0.045, 0.08, 0.14, 0.24];
const noiseFrom = 0.35;
const sectors = 6;
/** A sharp photograph's power times the square of the frequency, over its variance. This share of that counts as lost. */
const usualDetail = 0.02;
const lost = 0.01;
/** The share of each side that is not read. A frame that was warped has sharp wedges there. */
const border = 0.1;

/**
 * The geometric mean, over directions and scales, of the detail that is left above the noise. It is about 1 for a sharp
 * photograph, and does not depend on exposure. Motion in any one direction lowers it.
 */
export async function rankFrame(job: Job, picture: Picture): Promise<number> {
  const { width, height } = picture.image;
  const [left, top] = [width, height].map((side) => Math.floor(border * side));
  const region: Region = { left, top, width: width - 2 * left, height: height - 2 * top };
  const size = Math.min(region.width, region.height) > 96 ? 128 : 64;
  const power = await job.quiet.run('powerSpectrum', { picture, region, size, mostTiles: 12 });
  const cells: { power: number; slope: number }[][] = Array.from({ length: (rings.length - 1) * sectors }, () => []);
  const high: number[] = [];
  power.data.forEach((value, i) => {
    const [x, row] = [i % power.width, Math.floor(i / power.width)];
    const y = 2 * row > size ? row - size : row;
    const frequency = Math.sqrt(x * x + y * y) / size;
    if (frequency > noiseFrom) high.push(value);
    const ring = rings.findLastIndex((edge) => edge <= frequency);
    if (ring < 0 || ring === rings.length - 1) return;
    const sector = Math.round((Math.atan2(y, x) / Math.PI + 1) * sectors) % sectors;
    cells[ring * sectors + sector].push({ power: value, slope: frequency ** 2 });
  });
  const noise = mean(high);
  const { deviation, unit } = await job.quiet.run('measureStatistics', { image: picture.image });
  const usual = usualDetail * ((deviation * unit) / picture.unit) ** 2 + 1e-30;
  const details = cells
    .filter((cell) => cell.length > 0)
    .map((cell) => Math.max(0, mean(cell.map(({ power, slope }) => (power - noise) * slope))));
  return Math.exp(mean(details.map((detail) => Math.log(lost + detail / usual))) / 2);
}
