import { checkPages, type Declared } from '../declared.js';
import type { NamedBytes } from '../files.js';
import { checkTones } from '../heif.js';
import { codedProfile } from '../icc.js';
import { uprightMetadata } from '../metadata.js';
import { type ReadOptions, warnerFor } from '../options.js';
import { runInWorker } from './codec.js';

/** libheif turns the picture as its boxes say. Its EXIF repeats that turn, and is not followed. */
export async function openHeic(file: NamedBytes, options: ReadOptions): Promise<Declared> {
  const {
    width,
    height,
    channels,
    bits,
    pages,
    icc,
    exif,
    xmp,
    tones = [],
  } = await runInWorker('heic', file, false, options);
  checkPages(file.name, pages, options.page);
  checkTones(file, tones[1], warnerFor(options, file.name));
  return {
    width,
    height,
    bytes: width * height * channels * (bits > 8 ? 2 : 1),
    copies: 4,
    format: 'jpeg',
    isConverted: true,
    isLossy: true,
    async decode() {
      const { data, width, height } = await runInWorker('heic', file, true, options);
      const profile = icc ? Buffer.from(icc) : codedProfile(tones, channels);
      return { data, width, height, channels, metadata: uprightMetadata({ icc: profile, exif, xmp }) };
    },
  };
}
