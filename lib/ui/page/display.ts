// Samples of any depth and colour space, as a screen shows them.
import type { CheckedImage } from '../../core/image.js';
import { colourSpaceOf, type Stretch, toBytes } from '../../report/stretch.js';
import { files } from './files.js';
import { blobOf, contextOf, toRgba } from './pixels.js';

/** A browser applies a profile only to a file. */
export async function bitmapOf(image: CheckedImage, stretch: Stretch): Promise<ImageBitmap> {
  const metadata = colourSpaceOf(image);
  if (!metadata) return createImageBitmap(toRgba(toBytes(image, stretch)));
  const shown = image.data instanceof Uint16Array ? image : toBytes(image, stretch);
  const { bytes } = await files.encode({ name: 'shown.png', image: { ...shown, metadata } });
  return createImageBitmap(blobOf(bytes));
}

/** Uses the bitmap up. */
export function draw(canvas: HTMLCanvasElement, bitmap: ImageBitmap): void {
  contextOf(canvas, bitmap.width, bitmap.height).drawImage(bitmap, 0, 0);
  bitmap.close();
}
