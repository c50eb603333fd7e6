// IPTC's captions, and the Photoshop resources that they come in.

const photoshop = Buffer.from('Photoshop 3.0\0', 'latin1');
const recordsId = 0x0404;
/** Two kinds of thumbnail, and copies of EXIF and XMP, which hold their own. */
const previewIds = [0x0409, 0x040c, 0x0422, 0x0423, 0x0424];
const even = (length: number): number => length + (length % 2);

/** As a JPEG holds them. */
export function iptcResources(iptc: Uint8Array): Buffer {
  const bytes = Buffer.from(iptc);
  if (bytes.subarray(0, photoshop.length).equals(photoshop)) return bytes;
  if (bytes.toString('latin1', 0, 4) === '8BIM') return Buffer.concat([photoshop, bytes]);
  const head = Buffer.from('8BIM\0\0\0\0\0\0\0\0', 'latin1');
  head.writeUInt16BE(recordsId, 4);
  head.writeUInt32BE(bytes.length, 8);
  return Buffer.concat([photoshop, head, bytes, Buffer.alloc(bytes.length % 2)]);
}

/** Each resource is a signature, an id, a name and a length before its content. */
function* resourcesOf(iptc: Uint8Array): Generator<{ id: number; content: Buffer; whole: Buffer }, void> {
  const bytes = iptcResources(iptc);
  for (let at = photoshop.length; at + 7 <= bytes.length; ) {
    const start = at + 6 + even(bytes[at + 6] + 1) + 4;
    if (start > bytes.length) return;
    const length = bytes.readUInt32BE(start - 4);
    const end = start + even(length);
    yield {
      id: bytes.readUInt16BE(at + 4),
      content: bytes.subarray(start, start + length),
      whole: bytes.subarray(at, end),
    };
    at = end;
  }
}

/** As a TIFF holds them. */
export const iptcRecords = (iptc: Uint8Array): Buffer | undefined =>
  [...resourcesOf(iptc)].find(({ id, content }) => id === recordsId && content.length > 0)?.content;

/** A copy, with no preview among its resources. */
export function iptcWithoutPreviews(iptc: Uint8Array): Buffer | undefined {
  const all = [...resourcesOf(iptc)];
  const kept = all.filter(({ id }) => !previewIds.includes(id)).map(({ whole }) => whole);
  if (kept.length === 0) return undefined;
  return kept.length === all.length ? Buffer.from(iptc) : Buffer.concat([photoshop, ...kept]);
}

/** Without the label that a JPEG gives them. */
export const bareResources = (iptc: Uint8Array): Buffer => iptcResources(iptc).subarray(photoshop.length);
