// What OME's XML, OME-Zarr and ImageJ each say in their own way, so that it passes from one to another.
import type { Element } from '@xmldom/xmldom';
import type { Metadata } from '../core/image.js';
import { valueIn } from './tiff/imagej.js';
import { childrenOf } from './tiff/ome/xml.js';
import { axesOf, recordIn, recordsIn } from './zarr/ngff.js';

export interface Acquisition {
  name?: string;
  /** From one time point to the next. */
  seconds?: number;
  /** A colour is six hexadecimal digits. */
  channels: { name?: string; colour?: string }[];
}

const timeUnits: [RegExp, number][] = [
  [/^(s|secs?|seconds?)$/, 1],
  [/^(ms|msecs?|milliseconds?)$/, 1e-3],
  [/^([uµμ]s|microseconds?)$/, 1e-6],
  [/^(ns|nanoseconds?)$/, 1e-9],
  [/^(mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, 86_400],
];

function secondsOf(time: unknown, unit: unknown): number | undefined {
  const seconds = Number(time) * (timeUnits.find(([name]) => name.test(String(unit)))?.[1] ?? 0);
  return seconds > 0 && seconds < Infinity ? Number(seconds.toPrecision(12)) : undefined;
}

const textIn = (value: unknown): string | undefined => (typeof value === 'string' && value ? value : undefined);

const hexOf = (levels: number[]): string => Buffer.from(levels).toString('hex').toUpperCase();

function ofPixels(pixels: Element): Acquisition {
  const channels = childrenOf(pixels, 'Channel').map((channel) => {
    const rgba = channel.getAttribute('Color');
    return {
      name: textIn(channel.getAttribute('Name')) ?? textIn(channel.getAttribute('Fluor')),
      colour: rgba ? hexOf([24, 16, 8].map((shift) => Number(rgba) >> shift)) : undefined,
    };
  });
  return {
    name: textIn((pixels.parentNode as Element).getAttribute('Name')),
    seconds: secondsOf(pixels.getAttribute('TimeIncrement'), pixels.getAttribute('TimeIncrementUnit') || 's'),
    channels,
  };
}

function ofZarr(attributes: Record<string, unknown>): Acquisition {
  const time = axesOf(attributes)?.find(({ letter }) => letter === 't');
  return {
    name: textIn(recordsIn(attributes.multiscales)[0]?.name),
    seconds: secondsOf(time?.scale, time?.entry.unit),
    channels: recordsIn(recordIn(attributes.omero).channels).map(({ label, color }) => ({
      name: textIn(label),
      colour: /^#?([\da-f]{6})$/i.exec(String(color))?.[1],
    })),
  };
}

/** A lookup table has 256 reds, greens and blues, and its colour is that of its top. */
const ofImageJ = ({ imageJ = [], imageJBlocks }: Metadata): Acquisition => ({
  seconds: secondsOf(valueIn(imageJ, 'finterval'), valueIn(imageJ, 'tunit') ?? 's'),
  channels: (imageJBlocks?.luts ?? []).map((table) => ({ colour: hexOf([255, 511, 767].map((at) => table[at])) })),
});

/** `pixels` are the image's in OME's XML. It has `count` channels, and what is said of another number is left out. */
export function acquisitionOf(metadata: Metadata, count: number, pixels?: Element): Acquisition {
  const all = [ofZarr(metadata.zarr?.attributes ?? {}), ...(pixels ? [ofPixels(pixels)] : []), ofImageJ(metadata)];
  const first = <T>(read: (one: Acquisition) => T | undefined): T | undefined =>
    all.map(read).find((value) => value !== undefined);
  return {
    name: first(({ name }) => name),
    seconds: first(({ seconds }) => seconds),
    channels: Array.from({ length: count }, (_, index) => ({
      name: first(({ channels }) => (channels.length === count ? channels[index].name : undefined)),
      colour: first(({ channels }) => (channels.length === count ? channels[index].colour : undefined)),
    })),
  };
}
