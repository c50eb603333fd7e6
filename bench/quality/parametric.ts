// How much of the true PSF's gain is kept when the kind of blur is given and its size is not.
import { deconvolve, estimateBlur, type Psf, psf } from '../../lib/index.js';
import { photograph, psnr, seeded, sharpPictures } from '../support/synthetic.js';
import { mean, median, printTable } from '../support/table.js';

const kinds = {
  motion: (across: number, angle: number) => psf.motion({ length: across, angle }),
  defocus: (across: number) => psf.disk({ radius: across / 2 }),
  gaussian: (across: number) => psf.gaussian({ sigma: across / 6 }),
};

export async function run(data: string): Promise<void> {
  const pictures = await sharpPictures(data);
  const random = seeded(4);
  const rows: (string | number)[][] = [];
  for (const model of ['motion', 'defocus', 'gaussian'] as const) {
    const errors: number[] = [];
    const gains: { known: number; blind: number }[] = [];
    for (const [seed, { image }] of pictures.entries()) {
      const across = 8 + 37 * random();
      const truth = kinds[model](across, 180 * random());
      const { sharp, blurred } = await photograph(image, truth, { noise: 0.01, seed, ...(seed % 2 && { jpeg: 85 }) });
      const blur = await estimateBlur(blurred, { model, threads: 1 });
      const found =
        'length' in blur ? blur.length : 'radius' in blur ? 2 * blur.radius : 'sigma' in blur ? 6 * blur.sigma : 0;
      const gain = async (kernel: Psf): Promise<number> =>
        psnr(await deconvolve(blurred, kernel, { threads: 1 }), sharp, 255) - psnr(blurred, sharp, 255);
      errors.push(100 * Math.abs(found / across - 1));
      gains.push({ known: await gain(truth), blind: await gain(blur.psf) });
    }
    const [known, blind] = [mean(gains.map((gain) => gain.known)), mean(gains.map((gain) => gain.blind))];
    const least = Math.min(...gains.map((gain) => gain.blind));
    rows.push([model, median(errors), Math.max(...errors), known, blind, (100 * blind) / known, least]);
  }
  printTable(
    ['model', 'median size error, %', 'worst, %', 'true PSF, dB', 'estimate, dB', 'kept, %', 'least gain, dB'],
    rows,
  );
}
