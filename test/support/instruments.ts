// Files as instruments write them, put together byte by byte from their specifications.
export const littleEndian = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);

export function bigEndian(array) {
  const bytes = Buffer.from(littleEndian(array));
  for (let at = 0; at < bytes.length; at += array.BYTES_PER_ELEMENT)
    bytes.subarray(at, at + array.BYTES_PER_ELEMENT).reverse();
  return bytes;
}

const inBlocks = (bytes, fill) => Buffer.concat([bytes, Buffer.alloc((2880 - (bytes.length % 2880)) % 2880, fill)]);

/** One unit of a FITS file. `first` is SIMPLE or XTENSION. */
export function fitsUnit(array, sides, cards = {}, first = { SIMPLE: 'T' }) {
  const BITPIX = 8 * array.BYTES_PER_ELEMENT * (array.constructor.name.startsWith('Float') ? -1 : 1);
  const axes = Object.fromEntries(sides.map((side, axis) => [`NAXIS${axis + 1}`, side]));
  const lines = Object.entries({ ...first, BITPIX, NAXIS: sides.length, ...axes, ...cards }).map(
    ([key, value]) =>
      `${key.padEnd(8)}= ${typeof value === 'string' && value !== 'T' ? value : String(value).padStart(20)} / as taken`,
  );
  const header = Buffer.from([...lines, 'END'].map((line) => line.padEnd(80)).join(''));
  return Buffer.concat([inBlocks(header, ' '), inBlocks(bigEndian(array), 0)]);
}

export function npyFile(bytes, descr, shape, isFortran = false) {
  const text = `{'descr': '${descr}', 'fortran_order': ${isFortran ? 'True' : 'False'}, 'shape': (${shape.join(', ')}), }`;
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\0\x76\0${text.padEnd(117)}\n`, 'latin1'), bytes]);
}

/**
 * A TIFF of one strip a page. `tags` go into every page: a string is text, a Buffer is bytes, a number or an array is
 * integers, `{ ratio }` is a fraction and `{ doubles }` are floats. `{ longs, type, size }` has `size` bytes for each that it counts,
 * and `{ twice }` is two fields. A page may have `tags` of its own, and `pack` compresses its strip.
 */
export function tiffFile(pages, width, height, { tags = {}, isBig = false, pack = (bytes) => bytes } = {}) {
  const inOrder = isBig ? bigEndian : littleEndian;
  const [short, long] = [Uint16Array, Uint32Array].map(
    (Type) =>
      (...values) =>
        inOrder(Type.of(...values)),
  );
  const parts = [Buffer.from(isBig ? 'MM' : 'II'), short(42), long(0)];
  const append = (bytes) => {
    const at = parts.reduce((sum, part) => sum + part.length, 0);
    parts.push(bytes, Buffer.alloc(bytes.length % 2));
    return at;
  };
  const encoded = (value) => {
    if (typeof value === 'string') return [2, 1, Buffer.from(`${value}\0`)];
    if (Buffer.isBuffer(value)) return [7, 1, value];
    if (value.ratio) return [5, 8, long(...value.ratio)];
    if (value.doubles) return [12, 8, inOrder(Float64Array.from(value.doubles))];
    if (value.longs) return [value.type, value.size, long(...value.longs)];
    const numbers = [value].flat();
    return Math.max(...numbers) > 0xffff ? [4, 4, long(...numbers)] : [3, 2, short(...numbers)];
  };
  const entryOf = ([tag, value]) => {
    const [type, size, bytes] = encoded(value);
    const inline = bytes.length > 4 ? long(append(bytes)) : Buffer.concat([bytes], 4);
    return Buffer.concat([short(Number(tag), type), long(bytes.length / size), inline]);
  };
  let link = parts[2];
  for (const page of pages) {
    const strip = pack(inOrder(page));
    const format = { F: 3, I: 2, U: 1 }[page.constructor.name[0]] ?? 1;
    const own = {
      256: width,
      257: height,
      258: 8 * page.BYTES_PER_ELEMENT,
      259: 1,
      262: 1,
      273: append(strip),
      279: strip.length,
      339: format,
    };
    const entries = Object.entries({ ...own, ...tags, ...page.tags }).flatMap(([tag, value]) =>
      (value.twice ?? [value]).map((one) => entryOf([tag, one])),
    );
    long(append(Buffer.concat([short(entries.length), ...entries]))).copy(link);
    link = long(0);
    append(link);
  }
  return Buffer.concat(parts);
}

/** MetaMorph's, with pixels of 0.16 µm. It declares `count` planes. */
export function stkFile(planes, width, height, count, spacing) {
  const eachPlane = Array.from({ length: count }, () => [100 * spacing, 100, 0, 0, 0, 0]).flat();
  const calibration = Buffer.concat([littleEndian(Uint32Array.of(16, 100, 3)), Buffer.from('um\0\0')]);
  const fileWith = (at) =>
    tiffFile([planes], width, height, {
      tags: {
        279: width * height * planes.BYTES_PER_ELEMENT,
        33628: { longs: [3, 1, 4, at, 5, at, 6, at + 8], type: 4, size: 8 },
        33629: { longs: eachPlane, type: 5, size: 24 },
      },
    });
  return Buffer.concat([fileWith(fileWith(0).length), calibration]);
}

export const omeXml = (...content) =>
  `<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06">${content.join('')}</OME>`;

/** Of 5 × 3 pixels. */
export function omeImage(sizes, content = '<TiffData/>', name = 'image') {
  const all = { DimensionOrder: 'XYZCT', Type: 'uint16', SizeX: 5, SizeY: 3, SizeZ: 1, SizeC: 1, SizeT: 1, ...sizes };
  const attributes = Object.entries(all).map(([key, value]) => `${key}="${value}"`);
  return `<Image Name="${name}"><Pixels ${attributes.join(' ')}>${content}</Pixels></Image>`;
}

export const bmpFile = (width, height, bits, rows, palette = [], compression = 0) => {
  const start = 54 + palette.length;
  const header = Int32Array.of(
    start + rows.length,
    0,
    start,
    40,
    width,
    height,
    1 + (bits << 16),
    compression,
    rows.length,
    11_811,
    11_811,
    palette.length / 4,
    0,
  );
  return Buffer.concat([Buffer.from('BM'), Buffer.from(header.buffer), Buffer.from(palette), Buffer.from(rows)]);
};
