export * from './fft.js';
export { type Matrix, type PinvOptions, pinv, pinvSync, type Svd, svd, svdSync } from './svd.js';
