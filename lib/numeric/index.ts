export {
  type Floats,
  fft,
  fftSync,
  ifft,
  ifftSync,
  irfft,
  irfftSync,
  rfft,
  rfftSync,
  type Shape,
  type TransformOptions,
} from './fft.js';
export { type Matrix, type PinvOptions, pinv, pinvSync, type Svd, svd, svdSync } from './svd.js';
