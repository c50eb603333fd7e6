// Windows bitmaps, through bmp-ts. It decodes a whole file in one turn of the event loop, so it is given a few rows at a time.

import { allocate } from '../core/allocate.js';
import { messageOf } from '../core/errors.js';
import type { CheckedImage } from '../core/image.js';
import type { Declared } from './declared.js';
import { densityMetadata, inches } from './density.js';
import { truncated, unsupported } from './errors.js';
import type { NamedBytes } from './files.js';
import { pacer } from './slices.js';

const headerSizes = [12, 40, 52, 56, 64, 108, 124];
const places = {
  pixels: 10,
  headerSize: 14,
  width: 18,
  height: 22,
  bits: 28,
  compression: 30,
  density: 38,
  alphaMask: 66,
};
const pixelsAtOnce = 2 ** 15;

export const isBmp = (bytes: Buffer): boolean =>
  bytes.length > 26 &&
  bytes.toString('latin1', 0, 2) === 'BM' &&
  headerSizes.includes(bytes.readUInt32LE(places.headerSize));

export function openBmp({ name, bytes }: NamedBytes): Declared {
  const headerSize = bytes.readUInt32LE(places.headerSize);
  if (headerSize === 12 || headerSize === 64)
    throw unsupported(name, "it is OS/2's kind of BMP; save it as Windows' kind, or as PNG");
  const start = bytes.readUInt32LE(places.pixels);
  if (start < 14 + headerSize || start > bytes.length) throw truncated(name, 'the BMP header is cut short');
  const [width, signedHeight, compression] = [places.width, places.height, places.compression].map((at) =>
    bytes.readInt32LE(at),
  );
  const [height, bits] = [Math.abs(signedHeight), bytes.readUInt16LE(places.bits)];
  if (![1, 4, 8, 16, 24, 32].includes(bits) || ![0, 1, 2, 3, 6].includes(compression)) {
    throw unsupported(name, `it is a BMP of ${bits} bits with compression ${compression}; save it uncompressed`);
  }
  const hasRuns = compression === 1 || compression === 2;
  const stride = 4 * Math.ceil((width * bits) / 32);
  // Two bytes of a run hold 255 pixels at most.
  if (width < 1 || height < 1 || (hasRuns ? (width * height) / 128 : stride * height) > bytes.length - start) {
    throw truncated(name, `it is too short for ${width} × ${height} pixels`);
  }
  const palette = bytes.subarray(14 + headerSize, start);
  const isGrey = bits <= 8 && palette.every((level, i) => i % 4 === 3 || level === palette[i - (i % 4)]);
  const hasAlpha = compression >= 3 && headerSize >= 56 && bytes.readUInt32LE(places.alphaMask) !== 0;
  const channels = isGrey ? 1 : hasAlpha ? 4 : 3;

  async function decode(): Promise<CheckedImage<Uint8Array>> {
    const bmp = await import('bmp-ts');
    const [data, pace] = [allocate(Uint8Array, width * height * channels), pacer()];
    const header = Buffer.from(bytes.subarray(0, start));
    const step = hasRuns ? height : Math.ceil(pixelsAtOnce / width);
    for (let first = 0; first < height; first += step) {
      const rows = Math.min(step, height - first);
      header.writeInt32LE(rows, places.height);
      const part = Buffer.concat([
        header,
        bytes.subarray(start + first * stride, hasRuns ? undefined : start + (first + rows) * stride),
      ]);
      let rgba: Buffer;
      try {
        rgba = bmp.decode(part, { toRGBA: true }).data;
      } catch (cause) {
        throw truncated(name, messageOf(cause), cause);
      }
      for (let row = 0; row < rows; row++) {
        // Rows are stored from the bottom up, unless the height is negative.
        const stored = first + rows - 1 - row;
        const to = (signedHeight < 0 ? stored : height - 1 - stored) * width * channels;
        for (let x = 0; x < width; x++)
          for (let c = 0; c < channels; c++) data[to + x * channels + c] = rgba[4 * (row * width + x) + c];
      }
      await pace();
    }
    const [x, y] = [0, 4].map((at) => bytes.readInt32LE(places.density + at));
    return { data, width, height, channels, metadata: densityMetadata(x, y, inches.metre) };
  }
  return { width, height, bytes: width * height * channels, decode };
}
