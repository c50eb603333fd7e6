export { type EncodeOptions, encodeImage, type WriteOptions, writeImage } from './encode.js';
export type { ImageFormat } from './formats.js';
export type { FileOptions, ReadOptions } from './options.js';
export { type ReadPsfOptions, readPsf, writePsf } from './psf/file.js';
export { readImage } from './read.js';
export { type ReadVolumeOptions, readVolume, type WriteVolumeOptions, writeVolume } from './volume.js';
