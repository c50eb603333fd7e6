// Pixels as pictures that a page can embed.

import sharp from 'sharp';
import type { CheckedImage } from '../core/image.js';
import type { Plane, Samples } from '../core/samples.js';
import { encodeImage } from '../io/encode.js';
import { heatMap } from './heat-map.js';
import { dataUrl } from './html.js';
import { colourSpaceOf, type Stretch, toBytes } from './stretch.js';

/** Up to here a picture is embedded without loss. Past it, JPEG keeps the page small enough to send. */
const mostLosslessPixels = 2e6;
/** Browsers fail to decode much larger pictures. */
const [mostPixels, longestSide] = [50e6, 32000];

/** How much a picture is shrunk to fit in a page: 1 for all but huge ones. */
export function displayScale({ width, height }: CheckedImage): number {
  return Math.min(1, Math.sqrt(mostPixels / (width * height)), longestSide / Math.max(width, height));
}

async function shrink(image: CheckedImage, scale: number): Promise<CheckedImage> {
  const raw = { width: image.width, height: image.height, channels: image.channels as 1 | 2 | 3 | 4 };
  const { data, info } = await sharp(image.data, { raw, limitInputPixels: false })
    .resize(Math.ceil(raw.width * scale), Math.ceil(raw.height * scale), { fit: 'fill' })
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height, channels: info.channels };
}

/** A photograph as a data URL. */
export async function photographUrl(image: CheckedImage, stretch: Stretch): Promise<string> {
  const scale = displayScale(image);
  const bytes = toBytes(image, stretch);
  const shown = { ...(scale < 1 ? await shrink(bytes, scale) : bytes) };
  shown.metadata = shown.channels === image.channels ? colourSpaceOf(image) : {};
  const format = image.width * image.height > mostLosslessPixels ? 'jpeg' : 'png';
  return dataUrl(await encodeImage(shown, { format, onWarning() {} }), format);
}

export async function heatMapUrl(plane: Plane<Samples>, low: number, high: number): Promise<string> {
  return dataUrl(await encodeImage(heatMap(plane, low, high), { format: 'png' }), 'png');
}
