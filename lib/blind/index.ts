export { type DeblurOptions, type DeblurResult, deblur } from './deblur.js';
export { estimateBlur } from './estimate-blur.js';
export type { Blur, BlurModel, EstimateOptions } from './types.js';
