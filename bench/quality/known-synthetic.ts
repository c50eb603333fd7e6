// The defaults against total variation on each channel alone, with its weight picked on the truth for each picture.
import { deconvolve, type Image, type Psf, psf } from '../../lib/index.js';
import { levinKernels } from '../support/levin.js';
import { photograph, psnr, sharpPictures } from '../support/synthetic.js';
import { mean, printTable } from '../support/table.js';

function channelOf({ data, width, height, channels = 1 }: Image, channel: number): Image {
  return { data: Uint8Array.from({ length: width * height }, (_, i) => data[i * channels + channel]), width, height };
}

async function perChannelTv(blurred: Image, sharp: Image, kernel: Psf, weight: number): Promise<number> {
  const errors: number[] = [];
  for (let channel = 0; channel < (blurred.channels ?? 1); channel++) {
    const restored = await deconvolve(channelOf(blurred, channel), kernel, { method: 'tv', weight, iterations: 60 });
    errors.push(10 ** (-psnr(restored, channelOf(sharp, channel), 255) / 10));
  }
  return -10 * Math.log10(mean(errors));
}

/** Climbs from `start` by factors of √2 for as long as the score rises. */
async function bestScore(score: (weight: number) => Promise<number>, start: number): Promise<number> {
  let best = await score(start);
  for (const factor of [Math.SQRT1_2, Math.SQRT2]) {
    const before = best;
    for (let weight = start * factor; ; weight *= factor) {
      const next = await score(weight);
      if (next <= best) break;
      best = next;
    }
    if (best > before) break;
  }
  return best;
}

export async function run(data: string): Promise<void> {
  const shakes = levinKernels(data);
  const pictures = (await sharpPictures(data)).filter(({ image }) => image.channels === 3);
  const rows: (string | number)[][] = [];
  for (const noise of [0.003, 0.01, 0.04]) {
    const scores: number[][] = [];
    for (const [index, { image }] of pictures.entries()) {
      const kernels = [
        shakes[index % shakes.length],
        psf.motion({ length: 11 + 2 * index, angle: 37 * index }),
        psf.disk({ radius: 3 + index / 2 }),
        psf.gaussian({ sigma: 1.2 + index / 6 }),
      ];
      for (const kernel of kernels) {
        const { sharp, blurred } = await photograph(image, kernel, { noise, seed: index });
        const tv = await bestScore((weight) => perChannelTv(blurred, sharp, kernel, weight), 150 * noise ** 1.5);
        scores.push([psnr(blurred, sharp, 255), tv, psnr(await deconvolve(blurred, kernel), sharp, 255)]);
      }
    }
    const wins = scores.filter(([, tv, ours]) => ours >= tv).length;
    rows.push([
      `${100 * noise}%`,
      ...[0, 1, 2].map((column) => mean(scores.map((row) => row[column]))),
      `${wins} of ${scores.length}`,
    ]);
  }
  printTable(['noise', 'input, dB', 'best per-channel TV, dB', 'defaults, dB', 'defaults win'], rows);
}
