// The turns that a browser leaves undone. Orientations are EXIF's, from 1 to 8.
import type { CheckedImage } from '../../core/image.js';

const orientationTag = 274;

function orientationIn(tiff: DataView): number {
  const isLittle = tiff.getUint8(0) === 'I'.charCodeAt(0);
  const start = tiff.getUint32(4, isLittle);
  for (let left = tiff.getUint16(start, isLittle), at = start + 2; left > 0; left--, at += 12)
    if (tiff.getUint16(at, isLittle) === orientationTag) return tiff.getUint16(at + 8, isLittle);
  return 1;
}

/** Browsers pass over a WebP's EXIF. Its chunk is renamed in place, so that none which reads it turns the picture too. */
export function takeWebpOrientation(bytes: Uint8Array): number {
  const view = (from: number): DataView => new DataView(bytes.buffer, bytes.byteOffset + from, bytes.length - from);
  const wordAt = (at: number): string => String.fromCharCode(...bytes.subarray(at, at + 4));
  if (wordAt(8) !== 'WEBP') return 1;
  try {
    let at = 12;
    while (wordAt(at) !== 'EXIF') at += 8 + 2 * Math.ceil(view(at).getUint32(4, true) / 2);
    bytes.fill('x'.charCodeAt(0), at, at + 4);
    return orientationIn(view(at + (wordAt(at + 8) === 'Exif' ? 14 : 8)));
  } catch {
    // Reading ran past the end: there is no EXIF, or it is damaged.
    return 1;
  }
}

/** A frame is turned clockwise by `rotation`, and then mirrored by `flip`. */
export function orientationOfFrame(frame: VideoFrame): number {
  const { rotation = 0, flip = false } = frame as { rotation?: number; flip?: boolean };
  return (flip ? [2, 5, 4, 7] : [1, 6, 3, 8])[rotation / 90];
}

export function upright(image: CheckedImage<Uint8Array>, orientation: number): CheckedImage<Uint8Array> {
  if (orientation < 2 || orientation > 8) return image;
  const { data: from, width, height, channels } = image;
  const isTransposed = orientation > 4;
  const [isMirrored, isInverted] = [[2, 3, 7, 8].includes(orientation), [3, 4, 6, 7].includes(orientation)];
  const data = new Uint8Array(from.length);
  for (let row = 0, at = 0; row < height; row++) {
    const y = isInverted ? height - 1 - row : row;
    for (let column = 0; column < width; column++) {
      const x = isMirrored ? width - 1 - column : column;
      const to = (isTransposed ? x * height + y : y * width + x) * channels;
      for (let c = 0; c < channels; c++) data[to + c] = from[at++];
    }
  }
  return isTransposed ? { data, width: height, height: width, channels } : { ...image, data };
}
