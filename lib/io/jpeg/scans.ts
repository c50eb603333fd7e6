// Whether a JPEG's scans hold all its pixels. libjpeg makes up those that are missing, and complains of that as it does of a
// stray byte. Only the text tells the two apart, and libvips mixes the texts of all the files in flight, and hears nothing of the last rows. So we count the blocks.
import { allocate } from '../../core/allocate.js';
import { pacer } from '../slices.js';
import { isFrame, isRestart, markers, segmentsOf } from './segments.js';

class Damage extends Error {}

/**
 * For each value of the next 16 bits, the length of the code that they start with, times 256, plus its symbol. After those come
 * the same for the codes of up to `shortBits`, which are most, and few enough to stay in the cache.
 */
type Table = Uint16Array;
const [shortAt, shortBits] = [2 ** 16, 10];

/** The bits of a scan, which ends at any marker. */
class Bits {
  private held = 0;
  private count = 0;

  constructor(
    private readonly jpeg: Buffer,
    private at: number,
  ) {
    this.skip(0);
  }

  /** The next 16 bits, with zeros past the end. */
  private peek(): number {
    return (this.count < 16 ? this.held << (16 - this.count) : this.held >> (this.count - 16)) & 0xffff;
  }

  skip(bits: number): void {
    const { jpeg } = this;
    let { at, held, count } = this;
    for (count -= bits; count < 16 && at < jpeg.length; count += 8) {
      const byte = jpeg[at];
      if (byte === 0xff && jpeg[at + 1] !== 0) break;
      at += byte === 0xff ? 2 : 1;
      held = ((held << 8) | byte) & 0xffffff;
    }
    if (count < 0) throw new Damage('a scan ends before its last pixel');
    this.at = at;
    this.held = held;
    this.count = count;
  }

  read(count: number): number {
    const value = this.peek() >> (16 - count);
    this.skip(count);
    return value;
  }

  /** It also skips the value that follows, whose length is the symbol's low four bits. */
  symbol(table: Table): number {
    const next = this.peek();
    const entry = table[shortAt + (next >> (16 - shortBits))] || table[next];
    if (entry === 0) throw new Damage('a scan holds an invalid code');
    this.skip((entry >> 8) + (entry & 15));
    return entry & 255;
  }

  restart(count: number): void {
    const { jpeg } = this;
    while (this.at < jpeg.length && !(jpeg[this.at] === 0xff && jpeg[this.at + 1] % 0xff !== 0)) this.at++;
    const marker = jpeg[this.at + 1];
    if (!isRestart(marker) || marker % 8 !== count % 8) throw new Damage('a part of a scan is missing');
    this.at += 2;
    this.count = 0;
    this.skip(0);
  }
}

interface Component {
  id: number;
  /** Its blocks in one unit of an interleaved scan. */
  across: number;
  down: number;
  /** For each block of a progressive picture, a bit for each coefficient that is not 0 so far. */
  known?: Uint8Array;
}

interface Frame {
  width: number;
  height: number;
  isProgressive: boolean;
  components: Component[];
}

interface Band {
  first: number;
  last: number;
  isRefinement: boolean;
  /** How many more blocks have nothing new in it. */
  emptyRun: number;
}

const isKnown = (known: Uint8Array | undefined, block: number, k: number): number =>
  known ? (known[8 * block + (k >> 3)] >> (k & 7)) & 1 : 0;

/** Passes over the coefficients of one block, other than its mean. */
function passBlock(bits: Bits, table: Table): void {
  for (let k = 1; k < 64; k++) {
    const symbol = bits.symbol(table);
    if ((symbol & 15) === 0 && symbol < 0xf0) return;
    k += symbol >> 4;
  }
}

/** The same for one band of a progressive picture. */
function passBand(bits: Bits, table: Table, band: Band, known: Uint8Array | undefined, block: number): void {
  let k = band.first;
  for (; band.emptyRun === 0 && k <= band.last; k++) {
    const symbol = bits.symbol(table);
    const size = symbol & 15;
    let zeros = symbol >> 4;
    if (size === 0 && zeros < 15) {
      band.emptyRun = 2 ** zeros + bits.read(zeros);
      break;
    }
    if (!band.isRefinement) k += zeros;
    else for (; k <= band.last && (isKnown(known, block, k) || zeros-- > 0); k++) bits.skip(isKnown(known, block, k));
    if (known && size > 0 && k < 64) known[8 * block + (k >> 3)] |= 1 << (k & 7);
  }
  if (band.emptyRun === 0) return;
  for (; band.isRefinement && k <= band.last; k++) bits.skip(isKnown(known, block, k));
  band.emptyRun--;
}

async function passScan(bits: Bits, header: Buffer, frame: Frame, tables: Map<number, Table>, interval: number) {
  const { width, height, isProgressive, components } = frame;
  const [first, last, precision] = isProgressive ? header.subarray(-3) : [0, 63, 0];
  const band = { first: Math.max(first, 1), last: Math.min(last, 63), isRefinement: precision > 15, emptyRun: 0 };
  const parts = Array.from({ length: header[0] }, (_, i) => {
    const component = components.find(({ id }) => id === header[1 + 2 * i]);
    if (!component) throw new Damage('a scan is of no channel');
    return { component, means: tables.get(header[2 + 2 * i] >> 4), rest: tables.get(16 + (header[2 + 2 * i] & 15)) };
  });
  const [columns, rows] = (['across', 'down'] as const).map((axis, i) => {
    const share = (parts.length === 1 ? parts[0].component[axis] : 1) / Math.max(...components.map((one) => one[axis]));
    return Math.ceil(Math.ceil([width, height][i] * share) / 8);
  });
  const pace = pacer();
  for (let unit = 0; unit < columns * rows; unit++) {
    if (unit % 256 === 0) await pace();
    if (unit > 0 && unit % interval === 0) {
      bits.restart(unit / interval - 1);
      band.emptyRun = 0;
    }
    for (const { component, means, rest } of parts) {
      if (isProgressive && first > 0)
        component.known ??= allocate(Uint8Array, 8 * Math.ceil(width / 8) * Math.ceil(height / 8));
      if ((first === 0 && !band.isRefinement && !means) || (last > 0 && !rest)) throw new Damage('a scan has no table');
      for (let blocks = parts.length > 1 ? component.across * component.down : 1; blocks > 0; blocks--) {
        if (first === 0 && band.isRefinement) bits.skip(1);
        else if (first === 0) bits.symbol(means as Table);
        if (!isProgressive) passBlock(bits, rest as Table);
        else if (last > 0) passBand(bits, rest as Table, band, component.known, unit);
      }
    }
  }
}

/** Each is its number, how many codes there are of each of 16 lengths, and then their symbols. */
function addTables(tables: Map<number, Table>, content: Buffer): void {
  for (let at = 0; at + 17 <= content.length; ) {
    const [id, counts] = [content[at] & 0x13, content.subarray(at + 1, at + 17)];
    const table = tables.get(id)?.fill(0) ?? new Uint16Array(shortAt + 2 ** shortBits);
    at += 17;
    for (let length = 1, code = 0; length <= 16; length++) {
      for (let i = 0; i < counts[length - 1]; i++, code += 2 ** (16 - length))
        table.fill(256 * length + content[at++], code, code + 2 ** (16 - length));
    }
    for (let i = 0; i < 2 ** shortBits; i++) {
      const entry = table[i << (16 - shortBits)];
      table[shortAt + i] = entry >> 8 <= shortBits ? entry : 0;
    }
    tables.set(id, table);
  }
}

/** libjpeg's own limit. */
const mostScans = 500;

export const unchecked = 'it has a fault, in a coding that cannot be checked';

/** Why a JPEG lacks pixels, if it does, or `unchecked`. `shared` are JPEGs whose tables hold where it has none of its own. */
export async function missingPixels(jpeg: Buffer, ...shared: Buffer[]): Promise<string | undefined> {
  const tables = new Map<number, Table>();
  for (const { marker, content } of shared.flatMap((other) => [...segmentsOf(other)]))
    if (marker === markers.huffman) addTables(tables, content);
  let frame: Frame | undefined;
  let [interval, scans] = [0, 0];
  const pace = pacer();
  try {
    for (const { marker, content, end } of segmentsOf(jpeg)) {
      await pace();
      if (marker === markers.huffman) addTables(tables, content);
      else if (marker === markers.restart) interval = 256 * content[0] + content[1];
      else if (isFrame(marker) && content.length > 8) {
        const components = Array.from({ length: content[5] }, (_, i) => ({
          id: content[6 + 3 * i],
          across: content[7 + 3 * i] >> 4,
          down: content[7 + 3 * i] & 15,
        }));
        frame ??= {
          height: content.readUInt16BE(1),
          width: content.readUInt16BE(3),
          isProgressive: marker === 0xc2,
          components,
        };
      } else if (marker === markers.scan) {
        if (!frame || ++scans > mostScans) return unchecked;
        await passScan(new Bits(jpeg, end), content, frame, tables, interval);
      }
    }
  } catch (error) {
    if (error instanceof Damage) return error.message;
    throw error;
  }
  return scans > 0 ? undefined : 'it has no scan';
}
