export type { FileRestoreOptions, GivenBlur, RestoreFileOptions } from '../pipeline/options.js';
export type { BlurRecord, PartRecord, RestoreRecord } from '../pipeline/record.js';
export { type RestoredFile, restoreFile } from '../pipeline/restore-file.js';
export { type EncodeOptions, encodeImage, type WriteOptions, writeImage } from './encode.js';
export type { ImageFormat } from './formats.js';
export type { FileOptions, ReadOptions } from './options.js';
export { type ReadPsfOptions, readPsf, writePsf } from './psf/file.js';
export { readImage } from './read.js';
export { type ReadVolumeOptions, readVolume, type WriteVolumeOptions, writeVolume } from './volume.js';
