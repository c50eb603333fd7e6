// The weights of the finishing network, which training/export.py writes.
import { once } from '../core/helpers.js';
import type { LayerKind, LayerWeights } from '../core/operations.js';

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
