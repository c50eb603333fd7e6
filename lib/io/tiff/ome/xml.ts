// OME's XML. Each Image has Pixels, whose TiffData say which page of which file holds which plane.
import { DOMParser, type Document, type Element } from '@xmldom/xmldom';
import { DeblurError, messageOf } from '../../../core/errors.js';
import { checkRoom } from '../../../core/memory.js';
import { type Directory, descriptionsOf } from '../../directory.js';
import { truncated } from '../../errors.js';
import { isOrder, type Layout, micrometres, voxelMetadata } from '../layout.js';

export const omeDescription = (directory: Directory): string | undefined =>
  descriptionsOf(directory).find((text) => !text.startsWith('{') && /<(\w+:)?OME[\s>]/.test(text));

export function childrenOf(parent: Element | null | undefined, name: string): Element[] {
  const children: Element[] = [];
  for (let node = parent?.firstChild; node; node = node.nextSibling)
    if (node.localName === name) children.push(node as Element);
  return children;
}

/** The Pixels of each Image. */
export const pixelsOf = ({ documentElement }: Document): Element[] =>
  childrenOf(documentElement, 'Image').flatMap((image) => childrenOf(image, 'Pixels').slice(0, 1));

/** Elements, attributes and the text between them take so much of the heap each, and a process whose heap is full cannot go on. */
const [nodeBytes, mostNodes] = [600, 2 ** 21];

export function parseOme(name: string, xml: string): Document {
  let nodes = 0;
  for (const marks = /[<=>]/g; marks.test(xml); ) nodes++;
  if (nodes > mostNodes)
    throw new DeblurError('LIMIT_EXCEEDED', `${name}: its OME-XML has ${nodes} marks, past the limit of ${mostNodes}`);
  checkRoom(nodes * nodeBytes);
  const onError = (level: string, message: string): void => {
    if (level === 'fatalError') throw new Error(message);
  };
  try {
    return new DOMParser({ onError }).parseFromString(xml.trim(), 'text/xml');
  } catch (cause) {
    throw truncated(name, `its OME-XML cannot be read: ${messageOf(cause).split('\n')[0]}`, cause);
  }
}

export function countIn(name: string, element: Element, key: string): number | undefined {
  const text = element.getAttribute(key)?.trim();
  if (text === undefined) return undefined;
  if (!/^\d{1,15}$/.test(text)) throw truncated(name, `${key} in its OME-XML is not a count`);
  return Number(text);
}

export const orderOf = (pixels: Element): string | undefined =>
  [pixels.getAttribute('DimensionOrder')?.replace(/^XY/, '') ?? ''].find(isOrder);

/** `samples` are those of a pixel in one page. */
export function omeLayout(name: string, pixels: Element, samples: number): Layout {
  const [T, Z, C] = [...'TZC'].map((axis) => countIn(name, pixels, `Size${axis}`) ?? 1);
  const order = orderOf(pixels);
  if (!order || T * Z * C === 0) throw truncated(name, 'its OME-XML has no valid axes');
  const [x, y, z] = [...'XYZ'].map((axis) =>
    micrometres(
      Number(pixels.getAttribute(`PhysicalSize${axis}`)),
      pixels.getAttribute(`PhysicalSize${axis}Unit`) || 'µm',
    ),
  );
  return { sizes: { T, Z, C: Math.ceil(C / samples) }, order, metadata: voxelMetadata(x, y, z) };
}
