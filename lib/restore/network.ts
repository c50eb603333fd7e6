// The weights of the finishing network, which training/export.py writes, and its tiles.
import { clamp, once } from '../core/helpers.js';
import type { LayerKind, LayerWeights, Tiles } from '../core/operations.js';
import { bytesOf, cutPlainly, type Extent, tilesOfCuts, tilesWithin } from './tiles.js';

/** `taps` is a signed byte for each weight, in Base64. Each output has a scale for its own. */
interface StoredLayer {
  kind: LayerKind;
  taps: string;
  scales: number[];
  biases: number[];
}

function unpacked({ kind, taps, scales, biases }: StoredLayer): LayerWeights {
  const bytes = atob(taps);
  const each = bytes.length / scales.length;
  const weights = new Float32Array(bytes.length);
  for (let i = 0; i < weights.length; i++)
    weights[i] = ((bytes.charCodeAt(i) << 24) >> 24) * scales[Math.floor(i / each)];
  return { kind, weights, biases: Float32Array.from(biases) };
}

/** They are read when first needed. */
export const finisherLayers = once(async () => (require('./weights.json') as StoredLayer[]).map(unpacked));

/** It sees a little further than its halo, but to no effect that shows. It holds so many floats for each pixel. */
const [halo, planes] = [64, 32];
/** Tiles start at multiples of this, so that each meets the network's coarse pixels as the whole picture would. */
const stride = 16;
const keepSizes = [256, 1024];

type Sides = Omit<Extent, 'slices'>;

const cutsOf = ({ width, height }: Sides, keep: number) =>
  [width, height].map((side) => cutPlainly(side, keep, halo, stride));

export function finisherTiles(image: Sides, memory: number): Tiles {
  const affordable = clamp(Math.sqrt(memory / planes / 4) - 2 * halo, keepSizes[0], keepSizes[1]);
  const [across, down] = cutsOf(image, Math.floor(affordable / stride) * stride);
  return tilesWithin(tilesOfCuts(across, down), planes, memory);
}

/** The bytes of its least and its largest tile. */
export const finisherWorkspace = (image: Sides): number[] =>
  keepSizes.map((keep) => bytesOf({ planes }, cutsOf(image, keep)));
