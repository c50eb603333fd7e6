// Files by the browser's own codecs, for a page that has no server.
import { type CheckedImage, colourCount } from '../../core/image.js';
import { checkLimit } from '../../core/limits.js';
import { tapsOf } from '../../io/psf/stored.js';
import { decodeTextPsf } from '../../io/psf/text.js';
import type { Files, NamedFile } from '../files.js';
import { orientationOfFrame, takeWebpOrientation, upright } from './orientation.js';
import { blobOf, contextOf, fromRgba } from './pixels.js';

const ofBrowsers = /\.(jpe?g|png|webp|avif|gif|bmp)$/i;
const ofVideos = /\.(mp4|m4v|mov|webm|mkv|avi|3gp)$/i;

function whyUnread(name: string): string {
  if (ofBrowsers.test(name)) return 'the file is damaged, or is not the picture that its name says';
  if (ofVideos.test(name)) return 'this is a video, and not a picture';
  return 'this browser cannot read such a file; with "deblur ui" behind it, the page also opens HEIC, RAW, TIFF, FITS and .npy';
}

/** A canvas multiplies colour by alpha, which loses the colour of a soft edge. A video frame does not. */
async function unmultiplied(bitmap: ImageBitmap): Promise<CheckedImage<Uint8Array>> {
  const frame = new VideoFrame(bitmap, { timestamp: 0 });
  try {
    const rgba = new ImageData(frame.codedWidth, frame.codedHeight);
    const { data } = rgba;
    await frame.copyTo(data);
    if (frame.format?.startsWith('BGR'))
      for (let at = 0; at < data.length; at += 4) [data[at], data[at + 2]] = [data[at + 2], data[at]];
    return upright(fromRgba(rgba), orientationOfFrame(frame));
  } finally {
    frame.close();
  }
}

/** Upright, in 8 bits, and in sRGB unless its values are measurements. */
async function decode({ name, bytes }: NamedFile, isMeasured: boolean): Promise<CheckedImage<Uint8Array>> {
  const orientation = takeWebpOrientation(bytes);
  const options = { colorSpaceConversion: isMeasured ? 'none' : 'default', premultiplyAlpha: 'none' } as const;
  const bitmap = await createImageBitmap(blobOf(bytes), options).catch(() => {
    throw new Error(`${name}: ${whyUnread(name)}`);
  });
  try {
    const { width, height } = bitmap;
    checkLimit('pixels', width * height, `${name}: width × height`);
    const context = contextOf(document.createElement('canvas'), width, height);
    context.drawImage(bitmap, 0, 0);
    const image = fromRgba(context.getImageData(0, 0, width, height));
    const hasAlpha = colourCount(image) < image.channels;
    return upright(hasAlpha && 'VideoFrame' in window ? await unmultiplied(bitmap) : image, orientation);
  } finally {
    bitmap.close();
  }
}

export const browserFiles: Files = {
  readPicture: async (file) => ({ path: file.name, image: await decode(file, false), extension: '.png', warnings: [] }),

  async readPsfs(file) {
    const { name, bytes } = file;
    const warnings: string[] = [];
    if (!ofBrowsers.test(name)) {
      const read = await decodeTextPsf(name, bytes, (message) => warnings.push(`${name}: ${message}`));
      return { psfs: [read], warnings } as Awaited<ReturnType<Files['readPsfs']>>;
    }
    const picture = await decode(file, true);
    checkLimit('psfSize', Math.max(picture.width, picture.height), `${name}: the size of the PSF`);
    return { psfs: tapsOf(picture, colourCount(picture)).map((data) => ({ ...picture, data, channels: 1 })), warnings };
  },

  // Not through a canvas, which would change the colour under soft alpha, and add alpha to the rest.
  async encode({ image }) {
    const { encode } = await import('fast-png');
    return { bytes: encode({ ...image, data: image.data as Uint8Array }), warnings: [] };
  },
};
