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
