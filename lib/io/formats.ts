// The one table of formats, and of what each can hold.
import { extname } from 'node:path';
import type { Metadata } from '../core/image.js';
import { integer, oneOf, type Rule } from '../core/options.js';
import { unsupported } from './errors.js';
import { namesOnlyWriter } from './exif.js';
import type { Warn } from './options.js';

/** The formats that can be written. */
export type ImageFormat = 'png' | 'jpeg' | 'webp' | 'avif' | 'tiff' | 'fits' | 'npy' | 'zarr';

/** The metadata whose loss is worth a warning, in words. */
const losses = {
  icc: 'the ICC profile',
  exif: 'EXIF',
  xmp: 'XMP',
  iptc: 'IPTC',
  density: 'the density',
  voxelSize: 'the size of a pixel',
  gamma: 'the gamma',
  pngColour: "the PNG's colour space",
  pngText: "the PNG's text",
  comments: 'the comment',
  gainMap: 'the HDR gain map',
  video: 'the motion video',
  fits: 'the FITS header',
  geoTiff: 'the place on the map',
  ome: "OME's XML",
  imageJ: "ImageJ's settings",
  imageJBlocks: "ImageJ's labels and colours",
  lookupTable: 'the lookup table',
} satisfies Partial<Record<keyof Metadata, string>>;

interface Traits {
  label: string;
  /** The first is the one that we give to new files. */
  extensions: string[];
  /** The extensions of files that are only read, and whose results are written in this format. */
  standsFor?: string[];
  /** The deepest samples that it holds. One with 64 bits holds every type, and stacks. */
  bits: 8 | 16 | 64;
  alpha: boolean;
  longestSide?: number;
  holds: (keyof typeof losses)[];
}

const ofPhotographs = ['icc', 'exif', 'xmp', 'density'] as const;

export const formats: Record<ImageFormat, Traits> = {
  png: {
    label: 'PNG',
    extensions: ['png'],
    standsFor: ['gif', 'bmp', 'pbm', 'pgm', 'ppm', 'pnm'],
    bits: 16,
    alpha: true,
    holds: [...ofPhotographs, 'iptc', 'gamma', 'pngColour', 'pngText', 'comments'],
  },
  jpeg: {
    label: 'JPEG',
    extensions: ['jpg', 'jpeg', 'jpe', 'jfif', 'mpo'],
    standsFor: ['heic', 'heif', 'hif'],
    bits: 8,
    alpha: false,
    longestSide: 65500,
    holds: [...ofPhotographs, 'iptc', 'comments', 'gainMap', 'video'],
  },
  webp: { label: 'WebP', extensions: ['webp'], bits: 8, alpha: true, longestSide: 16383, holds: [...ofPhotographs] },
  avif: { label: 'AVIF', extensions: ['avif'], bits: 8, alpha: true, longestSide: 16384, holds: [...ofPhotographs] },
  tiff: {
    label: 'TIFF',
    extensions: ['tif', 'tiff'],
    standsFor: ['stk', 'btf', 'tf8', 'dng', 'cr2', 'cr3', 'nef', 'nrw', 'arw', 'raf', 'orf', 'rw2', 'pef', 'srw'],
    bits: 64,
    alpha: true,
    holds: [...ofPhotographs, 'iptc', 'voxelSize', 'geoTiff', 'ome', 'imageJ', 'imageJBlocks', 'lookupTable'],
  },
  fits: { label: 'FITS', extensions: ['fits', 'fit', 'fts'], bits: 64, alpha: true, holds: ['fits'] },
  zarr: { label: 'OME-Zarr', extensions: ['zarr'], bits: 64, alpha: true, holds: ['voxelSize', 'ome'] },
  npy: { label: 'NumPy', extensions: ['npy'], bits: 64, alpha: true, holds: [] },
};

export const formatNames = Object.keys(formats) as ImageFormat[];

/** The format that a name or an extension such as `JPG` stands for. */
export function formatNamed(name: string): ImageFormat | undefined {
  return formatNames.find((format) => formats[format].extensions.includes(name.toLowerCase()));
}

export const formatOfPath = (path: string): ImageFormat | undefined => formatNamed(extname(path).slice(1));

/** The format in which the result of a file is written by default, if its name is that of a file that we read. */
export function resultFormatOf(path: string): ImageFormat | undefined {
  const extension = extname(path.replace(/\.[gf]z$/i, '')).slice(1);
  return (
    formatNamed(extension) ?? formatNames.find((format) => formats[format].standsFor?.includes(extension.toLowerCase()))
  );
}

/** The format of a file to be written: the one that was chosen, or else the one that its extension names. */
export function formatFor(path: string, chosen?: ImageFormat): ImageFormat {
  const format = chosen ?? formatOfPath(path);
  if (format) return format;
  const known = formatNames.map((format) => `.${formats[format].extensions[0]}`).join(', ');
  throw unsupported(path, `the name must end in one of ${known}, or give a format`);
}

export const formatRule: Rule<ImageFormat> = (value, name) =>
  (typeof value === 'string' && formatNamed(value)) || oneOf(...formatNames)(value, name);
export const qualityRule = integer({ min: 1, max: 100 });

export function checkHoldsStack(format: ImageFormat, name: string): void {
  if (formats[format].bits < 64)
    throw unsupported(name, `${formats[format].label} cannot hold a stack; use .tif, .zarr, .fits or .npy`);
}

/** Says in one warning what a format cannot hold of some metadata. */
export function warnOfLosses(metadata: Metadata, format: ImageFormat, warn: Warn): void {
  const { label, holds } = formats[format];
  // A density follows from the size of a voxel.
  const isHeld = (key: keyof typeof losses): boolean =>
    holds.includes(key) || (key === 'density' && holds.includes('voxelSize') && metadata.voxelSize !== undefined);
  const told = { ...metadata, exif: metadata.exif && !namesOnlyWriter(metadata.exif) };
  const lost = (Object.keys(losses) as Traits['holds']).filter((key) => told[key] && !isHeld(key));
  if (lost.length === 0) return;
  const list = new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(lost.map((key) => losses[key]));
  warn(`${label} cannot hold ${list}, so ${lost.length > 1 ? 'they were' : 'it was'} left out`);
}
