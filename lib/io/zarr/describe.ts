// The attributes of the groups of an OME-Zarr that is being written.
import type { Acquisition } from '../acquisition.js';
import { rangeOf, type SampleType, sampleTypes } from '../sample-types.js';
import type { Frames } from '../stream.js';
import { micrometres } from '../tiff/layout.js';
import { type Attributes, type Axis, axesOf, type Letter, omeGroup, plainAxis, recordIn, recordsIn } from './ngff.js';

/** A pyramid ends with a level that is no larger than this. */
const smallestSide = 256;
const mostLevels = 16;

const allLetters: Letter[] = ['t', 'c', 'z', 'y', 'x'];

/** Those that it came with, if they still hold it, and else all five. They are in OME's order, and have the voxel's size. */
export function axesFor(frames: Frames, { seconds }: Acquisition): Axis[] {
  const { zarr, voxelSize } = frames.metadata;
  const own = zarr?.attributes && axesOf(zarr.attributes);
  const needs = { t: frames.times > 1, c: frames.channels > 1, z: frames.slices > 1, y: true, x: true };
  return allLetters.flatMap((letter) => {
    const axis = own?.find((one) => one.letter === letter) ?? (!own || needs[letter] ? plainAxis(letter) : undefined);
    if (!axis) return [];
    const measured = (unit: string, scale: number): Axis => ({
      letter,
      entry: { ...axis.entry, unit },
      scale,
      translation: 0,
    });
    if (letter === 't') return seconds && !axis.entry.unit ? measured('second', seconds) : axis;
    const [length, unit] = [letter !== 'c' && voxelSize?.[letter], micrometres(1, String(axis.entry.unit))];
    if (!length) return axis;
    return unit ? { ...axis, scale: Number((length / unit).toPrecision(12)) } : measured('micrometer', length);
  });
}

/** Labels must have as many as their image. */
export function levelsOf({ width, height, metadata }: Frames, keepsLabels: boolean): number {
  const { length: had } = recordsIn(recordsIn(metadata.zarr?.attributes?.multiscales)[0]?.datasets);
  const needed = keepsLabels ? 1 : 1 + Math.ceil(Math.log2(Math.max(width, height) / smallestSide));
  return Math.min(mostLevels, Math.max(1, needed, had));
}

/** The least and the largest sample of a channel. */
export type Span = [least: number, most: number];

/** For channels that have none, in ImageJ's order. */
const usualColours = ['FF0000', '00FF00', '0000FF', 'FFFFFF', '00FFFF', 'FF00FF', 'FFFF00'];

/** How viewers are to show the channels. */
function omeroOf({ channels }: Acquisition, spans: Span[], type: SampleType): Attributes {
  const shown = channels.map(({ name, colour }, index) => {
    const [start, end] = spans[index][0] <= spans[index][1] ? spans[index] : [0, 1];
    const [min, max] = sampleTypes[type].kind === 'f' ? [start, end] : rangeOf(sampleTypes[type]);
    const color = colour ?? (channels.length > 1 ? usualColours[index % usualColours.length] : 'FFFFFF');
    return { label: name, color, active: true, window: { min, max, start, end } };
  });
  return { channels: shown };
}

/** An image whose samples have been written. */
export interface Written {
  frames: Frames;
  acquisition: Acquisition;
  type: SampleType;
  axes: Axis[];
  levels: number;
  spans: Span[];
}

export function describeImage({ frames, acquisition, type, axes, levels, spans }: Written): Attributes {
  const { zarr, history } = frames.metadata;
  const { omero, multiscales: _, ...kept } = zarr?.attributes ?? {};
  const datasets = Array.from({ length: levels }, (_, level) => {
    const factors = axes.map(({ letter }) => (letter === 'x' || letter === 'y' ? 2 ** level : 1));
    // A mean lies amid its samples.
    const translation = axes.map((axis, i) => axis.translation + (axis.scale * (factors[i] - 1)) / 2);
    return {
      path: String(level),
      coordinateTransformations: [
        { type: 'scale', scale: axes.map(({ scale }, i) => scale * factors[i]) },
        ...(translation.some(Boolean) ? [{ type: 'translation', translation }] : []),
      ],
    };
  });
  const hasChannels = recordsIn(recordIn(omero).channels).length === frames.channels;
  const isColour = frames.isColour && frames.channels > 1;
  const own = { ...(history?.length && { history }), ...(isColour && { isColour }) };
  const isNamed = acquisition.channels.some(({ name, colour }) => name ?? colour);
  return {
    ...kept,
    multiscales: [{ name: acquisition.name, axes: axes.map(({ entry }) => entry), datasets, type: 'mean' }],
    ...(hasChannels ? { omero } : isNamed && { omero: omeroOf(acquisition, spans, type) }),
    ...(Object.keys(own).length > 0 && { deblur: own }),
  };
}

/** Where each image goes, and the groups above them: as they came if all are here, and else as bioformats2raw has several. */
export function layoutOf(parts: Frames[], hasXml: boolean): { paths: string[]; groups: Record<string, Attributes> } {
  const places = parts.flatMap(({ metadata: { zarr } }) => (zarr?.place?.images === parts.length ? [zarr.place] : []));
  const isKept = places.length === parts.length;
  const paths = parts.map((_, index) => (isKept ? places[index].path : parts.length > 1 ? String(index) : ''));
  const made = parts.length > 1 && { '': { 'bioformats2raw.layout': 3 }, [omeGroup]: { series: paths } };
  // A plate's rows are groups that say nothing.
  const rows = paths.flatMap((path) => path.split('/').map((_, depth, names) => [names.slice(0, depth).join('/'), {}]));
  return {
    paths,
    groups: { ...Object.fromEntries(rows), ...(hasXml && { [omeGroup]: {} }), ...(isKept ? places[0].groups : made) },
  };
}
