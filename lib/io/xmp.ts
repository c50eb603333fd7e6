// XMP, made true of the file that it goes into.
import { DOMParser, type Element, XMLSerializer } from '@xmldom/xmldom';

/** The lengths in bytes of what follows a JPEG's picture, by the names that Google's container gives them. */
export interface Appended {
  GainMap?: number;
  MotionPhoto?: number;
}

/** These match a property's namespace and name. The first are previews, and point at what is never kept. */
const neverKept =
  /xap\/1\.0\/(Thumbnails$|g\/img\/)|ns\.adobe\.com\/xmp\/note|ns\.google\.com\/photos\/(1\.0\/(depthmap|image)|dd)\//;
const ofGainMap = /ns\.adobe\.com\/hdr-gain-map|ns\.apple\.com\/HDRGainMap/;
const ofVideo = /\/(MotionPhoto|MicroVideo)/;
const ofContainer = /ns\.google\.com\/photos\/1\.0\/container/;

const mayBeStale = /Thumbnails|g\/img\/|xmp\/note|ns\.google\.com|gain-?map|MotionPhoto|MicroVideo/i;

/** RDF spells a property as an attribute or as an element. */
const propertyOf = (parent: Element, name: string) =>
  [parent, ...parent.getElementsByTagName('*')]
    .flatMap((element) => [element, ...element.attributes])
    .find(({ localName }) => localName === name);

function setProperty(parent: Element, name: string, value: number | undefined): void {
  const property = propertyOf(parent, name);
  if (property && value !== undefined) property.textContent = String(value);
}

function pointedAt(xml: string, appended: Appended, isPadded: boolean): string {
  const document = new DOMParser({ onError() {} }).parseFromString(xml.replace(/\0+$/, ''), 'text/xml');
  const { GainMap, MotionPhoto } = appended;
  const stale = [neverKept];
  if (!GainMap) stale.push(ofGainMap);
  if (!MotionPhoto) stale.push(ofVideo);
  if (!GainMap && !MotionPhoto) stale.push(ofContainer);
  const isStale = (name: string): boolean => stale.some((pattern) => pattern.test(name));
  const remove = (element: Element) => element.parentNode?.removeChild(element);
  for (const element of [...document.getElementsByTagName('*')]) {
    if (isStale(`${element.namespaceURI}${element.localName}`)) remove(element);
    for (const attribute of [...element.attributes]) {
      const { prefix, value, namespaceURI, localName } = attribute;
      if (isStale(prefix === 'xmlns' ? value : `${namespaceURI}${localName}`)) element.removeAttributeNode(attribute);
    }
  }
  for (const directory of [...document.getElementsByTagNameNS('*', 'Directory')]) {
    if (!ofContainer.test(directory.namespaceURI ?? '')) continue;
    for (const item of [...directory.getElementsByTagNameNS('*', 'li')]) {
      const role = propertyOf(item, 'Semantic')?.textContent;
      const length = role === 'GainMap' || role === 'MotionPhoto' ? appended[role] : undefined;
      if (!length && role !== 'Primary') remove(item);
      setProperty(item, 'Length', length ?? 0);
      if (!isPadded) setProperty(item, 'Padding', 0);
    }
  }
  setProperty(document.documentElement as Element, 'MicroVideoOffset', MotionPhoto);
  return new XMLSerializer().serializeToString(document);
}

/**
 * A packet that holds no preview, and points at what is `appended` and at nothing else. `isPadded` says that the video still has
 * its maker's bytes before it. A packet that needs a change and cannot be parsed is dropped.
 */
export function xmpFor(packet: Uint8Array, appended: Appended = {}, isPadded = false): Buffer | undefined {
  const bytes = Buffer.from(packet);
  if (!mayBeStale.test(bytes.toString('latin1'))) return bytes;
  try {
    return Buffer.from(pointedAt(bytes.toString(), appended, isPadded));
  } catch {
    return undefined;
  }
}

/** The packet of a picture that has been turned upright. */
export function uprightXmp(packet: Uint8Array): Buffer {
  const text = Buffer.from(packet).toString('latin1');
  return Buffer.from(text.replace(/(tiff:Orientation *(?:= *["']|>))[2-8]/, '$11'), 'latin1');
}
