// The pixels of the result, and how frames are read onto them.
import { allocate } from '../core/allocate.js';
import { clamp } from '../core/helpers.js';
import { boundsOf, type CheckedImage, colourCount, type Image, type Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Picture, WarpedFrame } from '../core/operations.js';
import type { Tone } from '../core/tone.js';

export interface Canvas {
  width: number;
  height: number;
  /** Where it lies in the reference, and the part of that which the frames are aligned on. */
  area: Region;
  box: Region;
  /** Frames are aligned and compared so many times smaller. */
  scale: number;
}

/** A frame on the canvas, with a copy of its picture at the canvas's scale. */
export interface Laid extends WarpedFrame {
  small: Picture['image'];
  index: number;
}

/** The light of a box is blurred out of it, so this many pixels around it are restored too. */
const surround = 16;

export function canvasFor(image: Image, only?: Region): Canvas {
  const box = only ?? boundsOf(image);
  const [left, top] = [box.left, box.top].map((start) => Math.max(0, start - surround));
  const width = Math.min(image.width, box.left + box.width + surround) - left;
  const height = Math.min(image.height, box.top + box.height + surround) - top;
  // 2 from a quarter of a megapixel, and 4 at 12.
  const scale = clamp(Math.ceil((Math.sqrt(width * height) / 480) ** 0.7), 1, Math.ceil(Math.min(width, height) / 64));
  return { width, height, area: { left, top, width, height }, box, scale };
}

/** All of the canvas, in the pixels of its small frames. */
export const smallArea = ({ width, height, scale }: Canvas): Region => ({
  left: 0,
  top: 0,
  width: Math.ceil(width / scale),
  height: Math.ceil(height / scale),
});

/** The same for its box. */
export const smallBox = ({ area, box, scale }: Canvas): Region => ({
  left: Math.floor((box.left - area.left) / scale),
  top: Math.floor((box.top - area.top) / scale),
  width: Math.ceil(box.width / scale),
  height: Math.ceil(box.height / scale),
});

export const translation = (x: number, y: number): Float64Array => Float64Array.of(1, 0, x, 0, 1, y, 0, 0, 1);

export function project([a, b, c, d, e, f, g, h, k]: Float64Array, x: number, y: number): [number, number] {
  const depth = g * x + h * y + k;
  return [(a * x + b * y + c) / depth, (d * x + e * y + f) / depth];
}

/** The homography that first moves the canvas by (x, y). */
export const shifted = (homography: Float64Array, x: number, y: number): Float64Array =>
  homography.map((term, i) => (i % 3 === 2 ? term + x * homography[i - 2] + y * homography[i - 1] : term));

export const blankFloats = (
  { width, height }: Pick<Region, 'width' | 'height'>,
  channels: number,
): CheckedImage<Float32Array> => ({ data: allocate(Float32Array, width * height * channels), width, height, channels });

export const coloursOf = ({ image }: Picture): number => colourCount({ channels: 1, ...image });

/** A picture where the reference lies, with its exposure as it is. */
export async function lay(job: Job, canvas: Canvas, picture: Picture, index: number): Promise<Laid> {
  const { scale, area } = canvas;
  const colours = coloursOf(picture);
  let small = picture.image;
  if (scale > 1) {
    const mayHide = picture.mask || (picture.image.channels ?? 1) > colours;
    small = blankFloats(smallArea({ ...canvas, ...boundsOf(picture.image) }), colours + (mayHide ? 1 : 0));
    await job.quiet.run('shrinkPicture', { picture, scale, small });
  }
  const gains = new Float32Array(colours).fill(1);
  return { picture, small, index, scale: 1, homography: translation(area.left, area.top), gains, count: 1 };
}

/** Each is as the core takes it, and brings no more arrays than it needs. */
export const inFull = ({ small: _, ...frame }: Laid): WarpedFrame => frame;
export const inSmall = ({ small, ...frame }: Laid, { scale }: Canvas): WarpedFrame =>
  scale === 1 ? frame : { ...frame, scale, picture: { ...frame.picture, image: small, mask: undefined } };

/** With its clipped samples taken as they are. */
export const unclipped = (frame: WarpedFrame): WarpedFrame => ({
  ...frame,
  picture: { ...frame.picture, clip: Infinity },
});

export const underTone = (frame: Laid, tone: Tone): Laid => ({ ...frame, picture: { ...frame.picture, tone } });
