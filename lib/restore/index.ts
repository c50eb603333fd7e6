export { type ConvolveOptions, convolve } from './convolve.js';
export { deconvolve } from './deconvolve.js';
export type {
  AutoOptions,
  CommonRestoreOptions,
  DeconvolveOptions,
  DirectOptions,
  RichardsonLucyOptions,
  Snr,
  TvOptions,
  WienerOptions,
} from './options.js';
