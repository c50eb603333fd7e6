// A stack as pictures: the brightest voxel along each axis.
import type { CheckedImage } from '../core/image.js';
import type { Volume } from '../core/volume.js';
import { photographUrl } from './display.js';
import { html, type Markup } from './html.js';
import type { Pair } from './spectra.js';
import type { Stretch } from './stretch.js';

export type Projections = Record<'z' | 'y' | 'x', CheckedImage<Float32Array>>;

/** Depth runs down the two side views. Several channels are shown as green, red and blue, and any more are left out. */
export function project({ data, width, height, slices }: Volume): Projections {
  const channels = data.length / (width * height * slices);
  const colours = channels > 1 ? 3 : 1;
  const blank = (across: number, down: number): CheckedImage<Float32Array> => ({
    data: new Float32Array(across * down * colours).fill(Number.NaN),
    width: across,
    height: down,
    channels: colours,
  });
  const [z, y, x] = [blank(width, height), blank(width, slices), blank(height, slices)];
  for (const [channel, colour] of (channels > 1 ? [1, 0, 2] : [0]).slice(0, channels).entries()) {
    const raise = ({ data: view }: CheckedImage, at: number, value: number): void => {
      if (!(view[at * colours + colour] >= value)) view[at * colours + colour] = value;
    };
    for (let row = 0; row < height * slices; row++) {
      const [top, slice] = [row % height, Math.floor(row / height)];
      for (let left = 0; left < width; left++) {
        const value = data[(row * width + left) * channels + channel];
        if (!Number.isFinite(value)) continue;
        raise(z, top * width + left, value);
        raise(y, slice * width + left, value);
        raise(x, slice * height + top, value);
      }
    }
  }
  return { z, y, x };
}

/** `aspect` is a slice's spacing over a pixel's size. */
export async function projectionsFigure(
  views: Pair<Projections>,
  stretches: Pair<Stretch>,
  aspect: number,
): Promise<Markup> {
  const figures: Markup[] = [];
  for (const axis of ['z', 'y', 'x'] as const) {
    for (const stage of ['before', 'after'] as const) {
      const view = views[stage][axis];
      const [label, height] = [`Along ${axis}, ${stage}`, view.height * (axis === 'z' ? 1 : aspect)];
      const url = await photographUrl(view, stretches[stage]);
      figures.push(
        html`<figure><img alt="${label}" style="aspect-ratio: ${view.width} / ${height}" src="${url}"><figcaption>${label}</figcaption></figure>`,
      );
    }
  }
  return html`<div class="maps projections">${figures}</div>`;
}
