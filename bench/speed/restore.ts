import { deblur, deconvolve, type Image } from '../../lib/index.js';
import { printTable } from '../support/table.js';
import { beside, besideColumns, race, timed } from '../support/timing.js';
import { type PeerMethod, shakenPicture, shakePsf, startRestoration } from '../support/workload.js';

const peerNames = {
  wiener: "scikit-image's Wiener",
  lucy: "scikit-image's 30 rounds",
  expert: "the expert's 30 rounds",
};

export async function run(): Promise<void> {
  const psf = shakePsf();
  const small = await shakenPicture(1000, 1000, 1);
  const grey = await shakenPicture(4000, 3000, 1);
  const floats = { ...grey, data: Float32Array.from(grey.data).map((value) => value / 255) };
  const threads = 1;
  const rows: (string | number)[][] = [];
  const compare = async (name: string, image: Image, method: PeerMethod, work: () => Promise<unknown>) => {
    const peer = startRestoration(method, image);
    const isSlow = method !== 'wiener' && image !== small;
    const [ours, theirs] = await race([timed(work), peer.time], isSlow ? 3 : 9);
    peer.close();
    rows.push([name, peerNames[method], ...beside(ours, theirs)]);
  };

  const wiener = { method: 'wiener', boundary: 'periodic', threads } as const;
  await compare('Wiener, periodic, 12 MP float', floats, 'wiener', () =>
    deconvolve(floats, psf, { ...wiener, snr: 100 }),
  );
  await compare('the same, SNR estimated', floats, 'wiener', () => deconvolve(floats, psf, wiener));
  for (const peer of ['expert', 'lucy'] as const) {
    await compare('Richardson–Lucy, 30 rounds, 12 MP float', floats, peer, () =>
      deconvolve(floats, psf, { method: 'richardson-lucy', iterations: 30, threads }),
    );
  }
  await compare('deconvolve, defaults, 1 MP grey', small, 'lucy', () => deconvolve(small, psf, { threads }));
  await compare('deblur, blind, 1 MP grey', small, 'lucy', () => deblur(small, { finish: false, threads }));
  printTable(['one thread', 'peer', ...besideColumns], rows, 3);
}
