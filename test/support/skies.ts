// Skies with more in them than stars, and their truth. Nothing here calls the package.
import type { Image } from '../../lib/index.js';
import { seeded } from './scenes.js';
import { convolveVolume, counted, drawProfile, drawVolume, middleOf, photometry, type Star, seeing } from './stacks.js';

type Light = (x: number, y: number) => number;

export const drawSky = (width: number, height: number, light: Light): Image<Float64Array> => ({
  data: drawVolume([width, height, 1], light).data,
  width,
  height,
});

/** Stars that look like `profileAt` says, out to 40 px, on a sky. */
export function drawStars(
  width: number,
  height: number,
  stars: Star[],
  profileAt: (star: Star) => Light,
  sky: Light = () => 300,
) {
  const picture = drawSky(width, height, sky);
  for (const star of stars) {
    const profile = profileAt(star);
    for (let y = Math.max(0, Math.ceil(star.y - 40)); y < Math.min(height, star.y + 40); y++) {
      for (let x = Math.max(0, Math.ceil(star.x - 40)); x < Math.min(width, star.x + 40); x++)
        picture.data[y * width + x] += star.flux * profile(x - star.x, y - star.y);
    }
  }
  return picture;
}

/** A star through a mirror that is out of focus, a little oval, with a total light of 1. */
export const ring: Light = (x, y) => {
  const radius = Math.hypot(x + 0.1 * y, y);
  return 1 / (1 + Math.exp(2 * (radius - 8))) / (1 + Math.exp(2 * (3 - radius))) / (55 * Math.PI);
};

/** A mottled spiral with a bulge, and dark lanes 2 px wide along its arms, on a sky of 300. */
export function galaxy(side: number, seed = 1): Light {
  const random = seeded(seed);
  const waves = Array.from({ length: 40 }, () => {
    const [frequency, angle] = [0.08 * 12 ** random(), 7 * random()];
    return [frequency * Math.cos(angle), frequency * Math.sin(angle), 7 * random(), 0.02 / Math.sqrt(frequency)];
  });
  const turn = 7 * random();
  return (x, y) => {
    const [u, v] = [x - 0.48 * side, 1.2 * (y - 0.53 * side)];
    const radius = Math.hypot(u, v) + 0.5;
    const phase = 2 * Math.atan2(v, u) - 5 * Math.log(radius) + turn;
    const lane = Math.exp(-(((radius * Math.sin(phase / 2 - 0.4)) / 4) ** 2)) * (1 - Math.exp(-((radius / 10) ** 2)));
    const mottle = waves.reduce((sum, [a, b, start, height]) => sum + height * Math.sin(a * x + b * y + start), 0);
    const disc = 5000 * Math.exp(-radius / (0.13 * side) + mottle) * (1 + 0.5 * Math.cos(phase));
    return 300 + (disc + 2e4 * Math.exp(-radius / 3)) * (1 - 0.7 * lane);
  };
}

/** A scene as a telescope counts it, with stars on whole pixels, and the scene itself. */
export function observed(side: number, scene: Light, stars: Star[], kernel: Image, seed = 1) {
  const margin = kernel.width >> 1;
  const wide = drawVolume([side + 2 * margin, side + 2 * margin, 1], (x, y) => scene(x - margin, y - margin));
  for (const { x, y, flux } of stars) wide.data[(Math.round(y) + margin) * wide.width + Math.round(x) + margin] += flux;
  const middle = (whole: typeof wide) => ({ data: middleOf(whole, [side, side, 1]).data, width: side, height: side });
  return { image: counted(middle(convolveVolume(wide, { ...kernel, slices: 1 })), seed), truth: middle(wide) };
}

/** The PSNR of the square roots in the middle half of a frame, where the roots give all noise one size. */
export function psnrOfRoots({ data, width, height }: Image, truth: Image): number {
  let [error, count, peak] = [0, 0, 0];
  for (let y = height >> 2; y < height - (height >> 2); y++) {
    for (let x = width >> 2; x < width - (width >> 2); x++) {
      error += (Math.sqrt(Math.max(data[y * width + x], 0)) - Math.sqrt(truth.data[y * width + x])) ** 2;
      peak = Math.max(peak, truth.data[y * width + x]);
      count++;
    }
  }
  return 10 * Math.log10((peak * count) / error);
}

export type Company = 'alone' | 'star' | 'galaxy';

/**
 * Stars of 1e3 to 1e6 counts, 40 px apart on a sky of 300. Each is alone, or 14 px from a star of 1e6 or a galaxy of 2e6 times
 * `brightness`. `ground` is what a perfect restoration would show without them.
 */
export function ladder(company: Company, { across = 6, seed = 1, frame = 0, brightness = 1 } = {}) {
  const random = seeded(seed);
  const [side, count, profile] = [40 * across + 16, across * across, seeing()];
  const others: Star[] = [];
  const stars = Array.from({ length: count }, (_, i): Star => {
    const [x, y] = [i % across, Math.floor(i / across)].map((place) => 22 + 40 * place);
    others.push({ x: x + 10, y: y + 10, flux: 1e6 * brightness });
    return { x: x + random(), y: y + random(), flux: 1e3 * 1000 ** ((((i * 7) % count) + 0.5) / count) };
  });
  const blob: Light = (x, y) => Math.exp(-(x * x + y * y) / 72) / (36 * Math.PI);
  const blurred = convolveVolume(
    drawVolume([81, 81, 1], (x, y) => blob(x - 40, y - 40)),
    { ...drawProfile(profile, 41), slices: 1 },
    'zero',
  );
  const beside: Light = {
    alone: () => 0,
    star: profile,
    galaxy: (x: number, y: number) => blurred.data[81 * (y + 40) + x + 40],
  }[company];
  const light = drawStars(side, side, [...stars, ...others], (star) => (others.includes(star) ? beside : profile));
  const ground = drawStars(side, side, company === 'galaxy' ? others : [], () => blob);
  return { image: counted(light, 100 * seed + frame), stars, ground };
}

/** For each decade of a ladder, from the faintest: the mean share of its stars' light that lies within 8 px of them. */
export function lightKept({ data }: Image, { stars, ground }: ReturnType<typeof ladder>): number[] {
  const own = { ...ground, data: ground.data.map((level, i) => data[i] - level) };
  return [3, 4, 5].map((decade) => {
    const some = stars.filter(({ flux }) => Math.floor(Math.log10(flux)) === decade);
    return some.reduce((sum, star) => sum + photometry(own, star, 0, 8).flux / star.flux, 0) / some.length;
  });
}
