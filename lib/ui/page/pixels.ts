// Between canvases and the library's images.
import { boundsOf, type CheckedImage, checkImage, colourCount, type Image } from '../../core/image.js';

/** Without the channels that say nothing, as the file most likely had it. */
export function fromRgba(
  { data: rgba, width, height }: ImageData,
  channels = channelsOf(rgba),
): CheckedImage<Uint8Array> {
  const data = new Uint8Array(width * height * channels);
  for (let c = 0; c < channels; c++) {
    for (let from = channels === 2 ? 3 * c : c, to = c; to < data.length; from += 4, to += channels)
      data[to] = rgba[from];
  }
  return { data, width, height, channels };
}

function channelsOf(rgba: Uint8ClampedArray): number {
  let [colour, opacity] = [0, 255];
  for (let i = 0; i < rgba.length; i += 4) {
    colour |= (rgba[i] ^ rgba[i + 1]) | (rgba[i] ^ rgba[i + 2]);
    opacity &= rgba[i + 3];
  }
  return (colour ? 3 : 1) + Number(opacity < 255);
}

export function toRgba(image: CheckedImage): ImageData {
  const { data, width, height, channels } = image;
  const rgba = new ImageData(width, height);
  const [to, colours] = [rgba.data, colourCount(image)];
  const step = colours >= 3 ? 1 : 0;
  for (let from = 0, at = 0; from < data.length; from += channels, at += 4) {
    to[at] = data[from];
    to[at + 1] = data[from + step];
    to[at + 2] = data[from + 2 * step];
    to[at + 3] = channels > colours ? data[from + colours] : 255;
  }
  return rgba;
}

/** Sizes a canvas, which clears it. */
export function contextOf(canvas: HTMLCanvasElement, width: number, height: number): CanvasRenderingContext2D {
  const context = Object.assign(canvas, { width, height }).getContext('2d', { willReadFrequently: true });
  if (!context) throw new Error(`${width} × ${height} px are more than this browser can draw; use the command line`);
  return context;
}

/** Draws an image, or a part of one. */
export function paint(canvas: HTMLCanvasElement, image: Image, { left, top, width, height } = boundsOf(image)): void {
  contextOf(canvas, width, height).putImageData(toRgba(checkImage(image)), -left, -top);
}

export const blobOf = (bytes: Uint8Array): Blob => new Blob([bytes as Uint8Array<ArrayBuffer>]);
