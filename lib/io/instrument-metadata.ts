import { types } from 'node:util';
import { cardLength } from '../core/cards.js';
import type { Metadata } from '../core/image.js';
import { type Checked, checkOptions, integer, isRecord, number, type Rule, type Rules, rule } from '../core/options.js';
import { ownCopy, typeMetadata, typeNames } from './sample-types.js';
import { isInnerPath, zarrVersionRule } from './zarr/ngff.js';

const code = 'INVALID_IMAGE';

/** A rule that gives a private copy. */
const copied =
  <T>(allowed: string, test: (value: unknown) => boolean): Rule<T> =>
  (value, name) =>
    structuredClone(rule<T>(allowed, test, code)(value, name));

const record =
  <Optional extends Rules, Needed extends Rules>(
    optional: Optional,
    needed: Needed,
  ): Rule<Partial<Checked<Optional>> & Checked<Needed>> =>
  (value, name) =>
    checkOptions(value, optional, needed, `${name}.`);

const isList = (value: unknown, test: (item: unknown) => boolean): boolean => Array.isArray(value) && value.every(test);
const isText = (value: unknown): value is string => typeof value === 'string';
const isShort = (value: unknown): boolean => value === (Number(value) & 0xffff);

const positive = number({ above: 0 }, code);
const count = integer({ min: 0 }, code);
const flag = rule<boolean>('true or false', (value) => typeof value === 'boolean', code);
const text = rule<string>('a string', isText, code);
const bytes: Rule<Uint8Array> = (value, name) =>
  ownCopy(rule<Uint8Array>('a Uint8Array', types.isUint8Array, code)(value, name));
const lines = copied<string[]>('an array of strings', (value) => isList(value, isText));
const numbers = copied<number[]>('an array of numbers', (value) => isList(value, (item) => typeof item === 'number'));
const cards = copied<string[]>(`an array of strings of at most ${cardLength} characters`, (value) =>
  isList(value, (card) => isText(card) && card.length <= cardLength),
);
const attributes = copied<Record<string, unknown>>('an object', isRecord);
const standIns = typeNames.flatMap((type) => typeMetadata(type).sampleType ?? []);

const rules = {
  voxelSize: record({ z: positive }, { x: positive, y: positive }),
  sampleType: rule<Metadata['sampleType']>(
    `one of ${standIns.join(', ')}`,
    (value) => standIns.some((type) => type === value),
    code,
  ),
  white: positive,
  extraBands: count,
  bottomUp: flag,
  planar: flag,
  history: lines,
  fits: record({ before: bytes, after: bytes }, { cards }),
  ome: text,
  omeImage: count,
  zarr: record(
    {
      version: zarrVersionRule,
      attributes,
      place: record(
        {},
        {
          path: rule<string>('a path within a Zarr', isInnerPath, code),
          images: count,
          groups: copied<Record<string, Record<string, unknown>>>(
            'an object of attributes, by paths within a Zarr',
            (value) =>
              isRecord(value) && Object.entries(value).every(([path, one]) => isInnerPath(path) && isRecord(one)),
          ),
        },
      ),
    },
    {},
  ),
  imageJ: lines,
  imageJBlocks: copied<Metadata['imageJBlocks']>(
    'an object of arrays of Uint8Arrays',
    (value) => isRecord(value) && Object.values(value).every((items) => isList(items, types.isUint8Array)),
  ),
  lookupTable: copied<Metadata['lookupTable']>(
    "'inverted' or an array of 768 integers from 0 to 65535",
    (value) => value === 'inverted' || (isList(value, isShort) && (value as number[]).length === 768),
  ),
  geoTiff: record(
    {
      pixelScale: numbers,
      tiepoints: numbers,
      transformation: numbers,
      keys: copied<number[]>('an array of integers from 0 to 65535', (value) => isList(value, isShort)),
      doubleParameters: numbers,
      textParameters: text,
      gdalMetadata: text,
      noData: text,
      rpc: numbers,
    },
    {},
  ),
} satisfies { [Key in keyof Metadata]: Rule<Metadata[Key]> };

/** Checks and copies what the files of instruments say, of metadata that is to be written. */
export function takeInstrumentMetadata(metadata: Metadata): Metadata {
  const own = Object.entries(metadata).filter(([key]) => Object.hasOwn(rules, key));
  return checkOptions(Object.fromEntries(own), rules, {}, 'image.metadata.');
}
