import { type Document, type Element, XMLSerializer } from '@xmldom/xmldom';
import { acquisitionOf } from '../../acquisition.js';
import type { SampleType } from '../../sample-types.js';
import type { Frames } from '../../stream.js';
import { countOf, type Sizes } from '../layout.js';
import { childrenOf, orderOf, parseOme, pixelsOf } from './xml.js';

/** The types that OME has no name for. */
export const notInOme: SampleType[] = ['float16', 'int64', 'uint64'];

/** One image, as its pages are written. */
export interface Paged {
  frames: Frames;
  sizes: Sizes;
  /** Of a pixel in one page. */
  samples: number;
  type: SampleType;
}

const historyNamespace = 'deblur/history';

function remove(elements: Element[]): void {
  for (const element of elements) element.parentNode?.removeChild(element);
}

/** A new child, which goes before the first of those that the schema puts after it. */
function add(parent: Element, name: string, attributes: object, ...later: string[]): Element {
  const child = (parent.ownerDocument as Document).createElementNS(
    parent.namespaceURI,
    parent.prefix ? `${parent.prefix}:${name}` : name,
  );
  set(child, attributes);
  parent.insertBefore(child, later.flatMap((other) => childrenOf(parent, other))[0] ?? null);
  return child;
}

function set(element: Element, attributes: object): void {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
}

/** Makes Pixels true of the pages from `first` on, or with no `first` of samples that lie elsewhere. What it says of channels and of planes stays while their counts do. */
function describe(
  pixels: Element,
  { frames, sizes, samples, type }: Paged,
  first: number | undefined,
  index: number,
): void {
  const { width, height, metadata } = frames;
  const counts = { SizeZ: sizes.Z, SizeC: sizes.C * samples, SizeT: sizes.T };
  if (Object.entries(counts).some(([key, count]) => Number(pixels.getAttribute(key)) !== count))
    remove(childrenOf(pixels, 'Plane'));
  if (Number(pixels.getAttribute('SizeX')) !== width) remove(childrenOf(pixels.parentNode as Element, 'ROIRef'));
  remove(['TiffData', 'BinData', 'MetadataOnly'].flatMap((name) => childrenOf(pixels, name)));
  if (childrenOf(pixels, 'Channel').length !== sizes.C) {
    remove(childrenOf(pixels, 'Channel'));
    for (let channel = 0; channel < sizes.C; channel++)
      add(pixels, 'Channel', { ID: `Channel:${index}:${channel}`, SamplesPerPixel: samples }, 'Plane');
  }
  if (first === undefined) add(pixels, 'MetadataOnly', {}, 'Plane');
  else add(pixels, 'TiffData', { IFD: first, PlaneCount: countOf(sizes) }, 'Plane');
  const Type = ({ float32: 'float', float64: 'double' } as Record<string, string>)[type] ?? type;
  if (pixels.getAttribute('Type') !== Type) pixels.removeAttribute('SignificantBits');
  const DimensionOrder = `XY${orderOf(pixels) ?? 'CZT'}`;
  const Interleaved = samples > 1 && !metadata.planar;
  set(pixels, { DimensionOrder, Type, BigEndian: false, Interleaved, SizeX: width, SizeY: height, ...counts });
  for (const [axis, length] of Object.entries(metadata.voxelSize ?? {}))
    set(pixels, { [`PhysicalSize${axis.toUpperCase()}`]: length, [`PhysicalSize${axis.toUpperCase()}Unit`]: 'µm' });
}

/** XML cannot hold control characters, even by their numbers. */
const plainText = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

/** Adds what only ImageJ or a Zarr said. */
function complete(pixels: Element, { frames, sizes }: Paged): void {
  const { name, seconds, channels } = acquisitionOf(frames.metadata, sizes.C);
  const fill = (element: Element, key: string, value: string | number | undefined, more = {}): void => {
    if (value !== undefined && !element.hasAttribute(key)) set(element, { [key]: plainText(String(value)), ...more });
  };
  fill(pixels.parentNode as Element, 'Name', name);
  fill(pixels, 'TimeIncrement', seconds, { TimeIncrementUnit: 's' });
  for (const [index, channel] of childrenOf(pixels, 'Channel').entries()) {
    const { name: label, colour } = channels[index];
    fill(channel, 'Name', label);
    fill(channel, 'Color', colour && Number.parseInt(`${colour}ff`, 16) | 0);
  }
}

/** Takes out the other images with what points at them, previews, and the history that is about to be written anew. */
function prune(document: Document, kept: Element[]): void {
  const keeps = new Set(kept);
  const images = pixelsOf(document)
    .filter((pixels) => !keeps.has(pixels))
    .map(({ parentNode }) => parentNode as Element);
  const all = [...document.getElementsByTagName('*')];
  const stale = [
    ...images,
    ...all.filter((one) => one.localName === 'Thumbnail' || one.getAttribute('Namespace') === historyNamespace),
  ];
  const ids = new Set(stale.flatMap((element) => element.getAttribute('ID') ?? []));
  remove([...stale, ...all.filter((one) => one.localName?.endsWith('Ref') && ids.has(one.getAttribute('ID') ?? ''))]);
  document.documentElement?.removeAttribute('UUID');
}

/** The XML that the images came with, made true of the new file, and the order of each one's pages, which stays as it was. */
export function describeInOme(name: string, images: Paged[], isTiff = true): { xml: string; orders: string[] } {
  const blank =
    '<?xml version="1.0" encoding="UTF-8"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06"/>';
  const document = parseOme(name, images[0].frames.metadata.ome ?? blank);
  const [root, old] = [document.documentElement as Element, pixelsOf(document)];
  const all = images.map(({ frames: { metadata } }, index) => {
    const own = metadata.ome === undefined ? undefined : old[metadata.omeImage ?? 0];
    return (
      own ??
      add(add(root, 'Image', { ID: `Image:${index}` }, 'StructuredAnnotations', 'ROI', 'Rights'), 'Pixels', {
        ID: `Pixels:${index}`,
      })
    );
  });
  prune(document, all);
  let [first, notes] = [0, childrenOf(root, 'StructuredAnnotations')[0]];
  for (const [index, image] of images.entries()) {
    const { omeImage = index, history } = image.frames.metadata;
    describe(all[index], image, isTiff ? first : undefined, omeImage);
    complete(all[index], image);
    first += countOf(image.sizes);
    if (!history?.length) continue;
    const ID = `Annotation:deblur:${index}`;
    notes ??= add(root, 'StructuredAnnotations', {}, 'ROI', 'Rights');
    add(add(notes, 'CommentAnnotation', { ID, Namespace: historyNamespace }), 'Value', {}).textContent = history
      .map(plainText)
      .join('\n');
    add(all[index].parentNode as Element, 'AnnotationRef', { ID });
  }
  const xml = new XMLSerializer()
    .serializeToString(document)
    .replace(/\P{ASCII}/gu, (letter) => `&#${letter.codePointAt(0)};`);
  return { xml, orders: all.map((pixels) => orderOf(pixels) as string) };
}
