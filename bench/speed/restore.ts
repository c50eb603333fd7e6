import { deblur, deconvolve, type Image } from '../../lib/index.js';
import { printTable } from '../support/table.js';
import { race, timed } from '../support/timing.js';
import { shakenPicture, shakePsf, startSkimage } from '../support/workload.js';

export async function run(): Promise<void> {
  const psf = shakePsf();
  const small = await shakenPicture(1000, 1000, 1);
  const grey = await shakenPicture(4000, 3000, 1);
  const colour = await shakenPicture(4000, 3000, 3);
  const floats = { ...grey, data: Float32Array.from(grey.data).map((value) => value / 255) };
  const threads = 1;
  const rows: (string | number)[][] = [];
  const compare = async (name: string, image: Image, method: 'wiener' | 'lucy', work: () => Promise<unknown>) => {
    const peer = startSkimage(method, image);
    // The peer takes the better part of a minute on a large picture, where one turn is steady enough.
    const slow = method === 'lucy' && image !== small;
    if (slow) await work();
    const [ours, theirs] = await race([timed(work), peer.time], slow ? 1 : 7, !slow);
    peer.close();
    rows.push([name, ours.toFixed(0), theirs.toFixed(0), ours / theirs]);
  };

  await compare('Wiener, periodic, 12 MP float', floats, 'wiener', () =>
    deconvolve(floats, psf, { method: 'wiener', snr: 100, boundary: 'periodic', threads }),
  );
  await compare('the same, SNR estimated', floats, 'wiener', () =>
    deconvolve(floats, psf, { method: 'wiener', boundary: 'periodic', threads }),
  );
  await compare('Richardson–Lucy, 30 rounds, 12 MP float', floats, 'lucy', () =>
    deconvolve(floats, psf, { method: 'richardson-lucy', iterations: 30, threads }),
  );
  await compare('deconvolve, defaults, 1 MP grey', small, 'lucy', () => deconvolve(small, psf, { threads }));
  await compare('deblur, blind, 1 MP grey', small, 'lucy', () => deblur(small, { threads }));
  await compare('deblur, blind, 12 MP RGB', colour, 'lucy', () => deblur(colour, { threads }));
  printTable(['one thread', 'ours, ms', 'scikit-image, ms', 'ratio'], rows, 3);
}
