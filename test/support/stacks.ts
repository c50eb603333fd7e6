// Stacks and star fields with a known truth. Nothing here calls the package.
import type { Image, Volume } from '../../lib/index.js';
import { fold, seeded } from './scenes.js';

export type Sides = [width: number, height: number, slices: number];
type Doubles = Volume<Float64Array>;

export function drawVolume(
  [width, height, slices]: Sides,
  value: (x: number, y: number, z: number) => number,
): Doubles {
  const data = Float64Array.from({ length: width * height * slices }, (_, i) =>
    value(i % width, Math.floor(i / width) % height, Math.floor(i / (width * height))),
  );
  return { data, width, height, slices };
}

export const randomVolume = (sides: Sides, seed = 1): Doubles => drawVolume(sides, seeded(seed));

export function unitSum<T extends Image<Float64Array>>(psf: T): T {
  const sum = psf.data.reduce((a, b) => a + b);
  return { ...psf, data: psf.data.map((tap) => tap / sum) };
}

/** A tilted double cone that is brighter on one side of focus, as a widefield PSF with coma is. */
export function conePsf(sides: Sides = [15, 13, 11]): Doubles {
  const [left, top, front] = sides.map((side) => side >> 1);
  return unitSum(
    drawVolume(sides, (x, y, slice) => {
      const z = slice - front;
      const variance = 0.9 + (z > 0 ? 0.35 : 0.6) * z * z;
      return Math.exp(-((x - left - 0.2 * z) ** 2 + 1.3 * (y - top) ** 2) / (2 * variance)) / variance;
    }),
  );
}

/** Convolution by the direct sum. */
export function convolveVolume({ data, width, height, slices }: Volume, psf: Volume, boundary = 'reflect'): Doubles {
  const out = new Float64Array(data.length);
  const [left, top, front] = [psf.width >> 1, psf.height >> 1, psf.slices >> 1];
  const sources = (size: number, taps: number, origin: number) =>
    Array.from({ length: taps }, (_, tap) =>
      Int32Array.from({ length: size }, (_, at) => fold(at - tap + origin, size, boundary)),
    );
  const [columns, rows, layers] = [
    sources(width, psf.width, left),
    sources(height, psf.height, top),
    sources(slices, psf.slices, front),
  ];
  let tap = 0;
  for (const fromZ of layers) {
    for (const fromY of rows) {
      for (const fromX of columns) {
        const weight = psf.data[tap++];
        for (let row = 0; row < height * slices; row++) {
          const [y, z] = [fromY[row % height], fromZ[Math.floor(row / height)]];
          for (let x = 0; y >= 0 && z >= 0 && x < width; x++) {
            if (fromX[x] >= 0) out[row * width + x] += weight * data[(z * height + y) * width + fromX[x]];
          }
        }
      }
    }
  }
  return { data: out, width, height, slices };
}

export function middleOf({ data, width, height, slices }: Volume, sides: Sides): Doubles {
  const [left, top, front] = [width, height, slices].map((side, axis) => (side - sides[axis]) >> 1);
  return drawVolume(sides, (x, y, z) => data[((z + front) * height + y + top) * width + x + left]);
}

/** Adds a Gaussian blob of deviations 1, 1 and 0.7. */
function addBlob({ data, width, height, slices }: Doubles, [atX, atY, atZ]: number[], light: number): void {
  const near = (at: number, size: number, sigma: number) =>
    Array.from({ length: 9 }, (_, i) => Math.round(at) + i - 4)
      .filter((place) => place >= 0 && place < size)
      .map((place) => [place, Math.exp(-0.5 * ((place - at) / sigma) ** 2)]);
  const [columns, rows] = [near(atX, width, 1), near(atY, height, 1)];
  for (const [z, deep] of near(atZ, slices, 0.7)) {
    for (const [y, down] of rows) {
      for (const [x, across] of columns) data[(z * height + y) * width + x] += light * deep * down * across;
    }
  }
}

/** Beads and curved filaments, softened. */
export function specimen(sides: Sides, beads: number, filaments: number, seed = 1): Doubles {
  const random = seeded(seed);
  const volume = drawVolume(sides, () => 0);
  const place = () => sides.map((side) => random() * side);
  for (let bead = 0; bead < beads; bead++) addBlob(volume, place(), 0.3 + random());
  for (let filament = 0; filament < filaments; filament++) {
    let [at, heading] = [place(), [random() - 0.5, random() - 0.5, 0.3 * (random() - 0.5)]];
    const light = 0.05 + 0.1 * random();
    for (let step = 0; step < 1.5 * sides[0]; step++) {
      const turned = heading.map((part, axis) => part + (axis < 2 ? 0.2 : 0.07) * (random() - 0.5));
      heading = turned.map((part) => part / Math.hypot(...turned));
      at = at.map((part, axis) => part + heading[axis] / 2);
      addBlob(volume, at, light);
    }
  }
  return volume;
}

/** Beads that are smaller than a voxel. */
export function points(sides: Sides, count: number, seed = 1): Doubles {
  const random = seeded(seed);
  const volume = drawVolume(sides, () => 0);
  for (let bead = 0; bead < count; bead++) volume.data[Math.floor(random() * volume.data.length)] = 0.5 + random();
  return volume;
}

/** One dense, mottled body in the middle, as a stained nucleus is. */
export function nucleus(sides: Sides, seed = 1): Doubles {
  const random = seeded(seed);
  const waves = Array.from({ length: 40 }, (_, i) => {
    const scale = i < 25 ? 0.7 : 2;
    return [...[1, 1, 1.5].map((part) => part * scale * (random() - 0.5)), 7 * random(), i < 25 ? 0.085 : 0.04];
  });
  return drawVolume(sides, (x, y, z) => {
    const radius = Math.hypot((x / sides[0] - 0.5) / 0.15, (y / sides[1] - 0.5) / 0.22, (z / sides[2] - 0.5) / 0.15);
    if (radius > 1.5) return 0;
    const mottle = waves.reduce(
      (sum, [u, v, w, phase, height]) => sum + height * Math.sin(u * x + v * y + w * z + phase),
      0,
    );
    return Math.exp(mottle) / (1 + Math.exp(25 * (radius - 1)));
  });
}

export interface Source {
  at: Sides;
  light: number;
  isNear: boolean;
}

/** A cell of so much light in all, with sources just outside it and far from it. `lights` are dealt to each kind in turn. */
export function cellAndSources(sides: Sides, cellLight: number, lights: number[], seed = 1) {
  const cell = nucleus(sides, seed);
  const total = cell.data.reduce((a, b) => a + b);
  const scene = { ...cell, data: cell.data.map((value) => (value * cellLight) / total) };
  const random = seeded(seed);
  const sources = [true, false].flatMap((isNear) =>
    lights.map((light, i): Source => {
      const angle = (2 * Math.PI * (i + (isNear ? 0 : 0.5))) / lights.length + seed;
      const [across, down] = isNear ? [0.15 * sides[0] + 10, 0.22 * sides[1] + 12] : [0.4 * sides[0], 0.42 * sides[1]];
      const offsets = [across * Math.cos(angle), down * Math.sin(angle), 0.3 * sides[2] * (random() - 0.5)];
      return { at: offsets.map((offset, axis) => Math.round(sides[axis] / 2 + offset)) as Sides, light, isNear };
    }),
  );
  for (const { at, light } of sources) addBlob(scene, at, light / (0.7 * (2 * Math.PI) ** 1.5));
  return { scene, sources };
}

/** The light over `offset` within 4 pixels and 3 slices of a source. */
export function lightAt({ data, width, height }: Volume, { at: [x, y, z] }: Source, offset: number): number {
  const box = drawVolume([9, 9, 7], (i, j, k) => data[((z + k - 3) * height + y + j - 4) * width + x + i - 4] - offset);
  return box.data.reduce((a, b) => a + b);
}

/** Photon noise. Counts above 50 are drawn as normal. */
export function counted<T extends Image<Float64Array>>(light: T, seed = 1): T {
  const random = seeded(seed);
  const draw = (mean: number): number => {
    if (mean > 50)
      return Math.round(mean + Math.sqrt(-2 * mean * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()));
    let count = 0;
    for (let left = Math.exp(mean) * random(); left > 1; left *= random()) count++;
    return count;
  };
  return { ...light, data: light.data.map(draw) };
}

/** The middle of a blurred scene as a camera counts it, with `peak` photons on an `offset`, and the truth in those units. */
export function exposed(scene: Volume, blurred: Volume, sides: Sides, { peak = 1500, offset = 100, seed = 1 } = {}) {
  const light = middleOf(blurred, sides);
  const scale = peak / light.data.reduce((most, value) => Math.max(most, value));
  const photons = counted({ ...light, data: light.data.map((value) => Math.max(0, value * scale)) }, seed);
  return {
    stack: { ...light, data: Float32Array.from(photons.data, (count) => count + offset) },
    truth: { ...light, data: middleOf(scene, sides).data.map((value) => value * scale + offset) },
  };
}

export interface Star {
  x: number;
  y: number;
  flux: number;
}

/** A tilted, elliptical Moffat profile that is about `fwhm` wide, with a total light of 1. */
export function seeing(fwhm = 3.4): (x: number, y: number) => number {
  const alpha = fwhm / 1.02;
  return (x, y) =>
    (2 / (Math.PI * alpha ** 2)) *
    (1 + ((0.8 * x + 0.6 * y) ** 2 / 1.25 + 1.25 * (0.8 * y - 0.6 * x) ** 2) / alpha ** 2) ** -3;
}

export function drawProfile(profile: (x: number, y: number) => number, size: number): Image<Float64Array> {
  const { data } = drawVolume([size, size, 1], (x, y) => profile(x - (size >> 1), y - (size >> 1)));
  return unitSum({ data, width: size, height: size });
}

/** Stars at any fraction of a pixel, over a hundredfold range of flux, with photon noise. */
export function starField({
  side = 256,
  count = 50,
  seed = 1,
  profile = seeing(),
  sky = (_x: number, _y: number): number => 300,
} = {}) {
  const random = seeded(seed);
  const stars: Star[] = Array.from({ length: count }, () => ({
    x: random() * side,
    y: random() * side,
    flux: 4e3 * 100 ** random(),
  }));
  const { data } = drawVolume([side, side, 1], (x, y) =>
    stars.reduce(
      (light, star) =>
        light + (Math.abs(x - star.x) + Math.abs(y - star.y) < 50 ? star.flux * profile(x - star.x, y - star.y) : 0),
      sky(x, y),
    ),
  );
  return { image: counted({ data, width: side, height: side }, seed), stars };
}

/** The light over `sky` within `radius` of a star, and the width of a Gaussian with its peak and that light. */
export function photometry({ data, width }: Image, star: Star, sky: number, radius = 12) {
  let [flux, peak] = [0, 0];
  for (let y = Math.ceil(star.y - radius); y <= star.y + radius; y++) {
    for (let x = Math.ceil(star.x - radius); x <= star.x + radius; x++) {
      if (Math.hypot(x - star.x, y - star.y) > radius) continue;
      flux += data[y * width + x] - sky;
      peak = Math.max(peak, data[y * width + x] - sky);
    }
  }
  return { flux, peak, width: Math.sqrt(flux / peak / 1.133) };
}

/** The bright stars that are clear of the frame and of the others. */
export const loneStars = (stars: Star[], side: number): Star[] =>
  stars.filter(
    (star) =>
      star.flux > 5e4 &&
      Math.min(star.x, star.y, side - star.x, side - star.y) > 14 &&
      stars.every((other) => other === star || Math.hypot(other.x - star.x, other.y - star.y) > 20),
  );

/** The L2 distance between two kernels about their origins, over the norm of the second. */
export function relativeDistance(found: Image & { slices?: number }, truth: Image & { slices?: number }): number {
  const tapOf = ({ data, width, height, slices = 1 }: typeof found, x: number, y: number, z: number): number =>
    Math.abs(x) > width >> 1 || Math.abs(y) > height >> 1 || Math.abs(z) > slices >> 1
      ? 0
      : data[((z + (slices >> 1)) * height + y + (height >> 1)) * width + x + (width >> 1)];
  const [reach, deep] = [
    Math.max(found.width, found.height, truth.width, truth.height) >> 1,
    Math.max(found.slices ?? 1, truth.slices ?? 1) >> 1,
  ];
  const { data } = drawVolume(
    [2 * reach + 1, 2 * reach + 1, 2 * deep + 1],
    (x, y, z) => (tapOf(found, x - reach, y - reach, z - deep) - tapOf(truth, x - reach, y - reach, z - deep)) ** 2,
  );
  return Math.sqrt(
    data.reduce((a, b) => a + b) / Float64Array.from(truth.data).reduce((sum, tap) => sum + tap * tap, 0),
  );
}
