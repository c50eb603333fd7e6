export const markers = {
  huffman: 0xc4,
  start: 0xd8,
  end: 0xd9,
  scan: 0xda,
  quantisation: 0xdb,
  restart: 0xdd,
  jfif: 0xe0,
  exif: 0xe1,
  icc: 0xe2,
  iptc: 0xed,
  comment: 0xfe,
};

export const isRestart = (marker: number): boolean => marker >= 0xd0 && marker <= 0xd7;

/** Of a baseline, an extended or a progressive picture. */
export const isFrame = (marker: number): boolean => marker >= 0xc0 && marker <= 0xc2;

export interface Segment {
  marker: number;
  content: Buffer;
  /** Where it ends in the file. */
  end: number;
}

/** A JPEG's whole segments, up to the end of its first picture. Stray bytes and the data of scans are passed over. */
export function* segmentsOf(jpeg: Buffer): Generator<Segment, void> {
  for (let at = jpeg.indexOf(0xff); at >= 0 && at + 4 <= jpeg.length; at = jpeg.indexOf(0xff, at)) {
    const marker = jpeg[at + 1];
    if (marker === markers.end) return;
    if (marker < 2 || marker === 0xff || marker === markers.start || isRestart(marker)) {
      at++;
      continue;
    }
    const end = at + 2 + Math.max(2, jpeg.readUInt16BE(at + 2));
    if (end > jpeg.length) return;
    yield { marker, content: jpeg.subarray(at + 4, end), end };
    at = end;
  }
}

/** A file up to the end of its first picture, or all of one that has no end. */
export function firstPicture(jpeg: Buffer): Buffer {
  let last = 0;
  for (const { end } of segmentsOf(jpeg)) last = end;
  const end = jpeg.indexOf(Buffer.of(0xff, markers.end), last);
  return end < 0 ? jpeg : jpeg.subarray(0, end + 2);
}

/** Those before the first scan that pass a test. */
export function leadingSegments(jpeg: Buffer, test: (segment: Segment) => boolean): Segment[] {
  const found: Segment[] = [];
  for (const segment of segmentsOf(jpeg)) {
    if (segment.marker === markers.scan) break;
    if (test(segment)) found.push(segment);
  }
  return found;
}

export const hasLabel = ({ content }: Segment, label: string): boolean =>
  content.toString('latin1', 0, label.length) === label;

/** The first segment whose content starts with a label. */
export const labelled = (jpeg: Buffer, label: string): Segment | undefined =>
  leadingSegments(jpeg, (segment) => hasLabel(segment, label))[0];

/** A segment's 16-bit length counts itself. */
export const longestContent = 0xffff - 2;

export function segment(marker: number, ...parts: Uint8Array[]): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), ...parts]);
  bytes.writeUInt16BE(0xff00 + marker);
  bytes.writeUInt16BE(bytes.length - 2, 2);
  return bytes;
}

/** Where the application segments that start a JPEG end. */
export function endOfMetadata(jpeg: Buffer): number {
  let end = 2;
  while (jpeg[end + 1] >= markers.jfif) end += 2 + jpeg.readUInt16BE(end + 2);
  return end;
}

/** With more segments after those. */
export function withSegments(jpeg: Buffer, segments: Buffer[]): Buffer {
  const end = endOfMetadata(jpeg);
  return Buffer.concat([jpeg.subarray(0, end), ...segments, jpeg.subarray(end)]);
}
