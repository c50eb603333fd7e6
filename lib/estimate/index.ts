export { estimateBlur } from './estimate-blur.js';
export type { Blur, BlurModel, EstimateOptions } from './types.js';
