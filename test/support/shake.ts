// Camera shake for tests and benchmarks. Nothing here calls the package.
import type { Image } from '../../lib/index.js';
import { seeded } from './scenes.js';

/** The path of a hand that drifts and turns smoothly, `size` pixels across, with its centre of light at the origin. */
export function shakePsf(size: number, seed = 1) {
  const random = seeded(seed);
  const jolt = () => 3.5 * (random() - 0.5);
  const steps = 2000;
  const axes = [0, 1].map(() => {
    let [position, speed, push] = [0, jolt(), 0];
    const path = Array.from({ length: steps }, () => {
      push = 0.99 * push + 0.0012 * jolt();
      speed = 0.998 * speed + push;
      position += speed;
      return position;
    });
    const mean = path.reduce((sum, value) => sum + value) / steps;
    return path.map((value) => value - mean);
  });
  const scale = size / Math.max(...axes.map((path) => Math.max(...path) - Math.min(...path)));
  const reach = Math.ceil(scale * Math.max(...axes.flat().map(Math.abs))) + 1;
  const width = 2 * reach + 1;
  const data = new Float64Array(width * width);
  for (let step = 0; step < steps; step++) {
    const [x, y] = axes.map((path) => reach + scale * path[step]);
    for (const row of [Math.floor(y), Math.floor(y) + 1]) {
      for (const column of [Math.floor(x), Math.floor(x) + 1]) {
        data[row * width + column] += ((1 - Math.abs(x - column)) * (1 - Math.abs(y - row))) / steps;
      }
    }
  }
  return { data, width, height: width, channels: 1 };
}

/** The cosine between two kernels at their best whole shift: 1 when they are alike. */
export function likeness(a: Image<Float64Array>, b: Image<Float64Array>) {
  const norm = ({ data }: typeof a) => Math.sqrt(data.reduce((sum, tap) => sum + tap * tap, 0));
  const width = a.width + b.width;
  const products = new Float64Array(width * (a.height + b.height));
  a.data.forEach((first, i) => {
    for (let j = 0; first > 0 && j < b.data.length; j++) {
      const x = (i % a.width) - (j % b.width) + b.width;
      const y = Math.floor(i / a.width) - Math.floor(j / b.width) + b.height;
      products[y * width + x] += first * b.data[j];
    }
  });
  return products.reduce((most, product) => Math.max(most, product)) / norm(a) / norm(b);
}
