import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fft, fftSync, ifft, ifftSync, irfft, irfftSync, rfft, rfftSync } from '../../lib/numeric/index.js';
import { seeded } from '../support/scenes.js';

/** One frequency of a complex signal, by the direct sum. */
function directBin(data, rows, columns, row, column) {
  let [re, im] = [0, 0];
  for (let i = 0; i < rows * columns; i++) {
    const turns = ((Math.floor(i / columns) * row) % rows) / rows + (((i % columns) * column) % columns) / columns;
    const [cos, sin] = [Math.cos(2 * Math.PI * turns), -Math.sin(2 * Math.PI * turns)];
    re += data[2 * i] * cos - data[2 * i + 1] * sin;
    im += data[2 * i] * sin + data[2 * i + 1] * cos;
  }
  return [re, im];
}

function relativeError(actual, expected) {
  expect(actual.length).toBe(expected.length);
  let [error, norm] = [0, 0];
  for (let i = 0; i < expected.length; i++) {
    error += (actual[i] - expected[i]) ** 2;
    norm += expected[i] ** 2;
  }
  return Math.sqrt(error / norm);
}

describe.each([
  { Type: Float32Array, bound: 2e-6 },
  { Type: Float64Array, bound: 1e-14 },
])('transforms of a $Type.name', ({ Type, bound }) => {
  const signal = (length, seed) => Type.from({ length }, seeded(seed)).map((value) => value - 0.5);

  it('match the direct sum, and invert, at any small shape', () => {
    const side = fc.integer({ min: 1, max: 24 });
    const property = fc.property(side, side, (rows, columns) => {
      const real = signal(rows * columns, rows);
      const complex = signal(2 * rows * columns, columns);
      const bins = (data, kept) =>
        Array.from({ length: rows * kept }, (_, i) =>
          directBin(data, rows, columns, Math.floor(i / kept), i % kept),
        ).flat();
      const spectrum = fftSync(complex, [rows, columns]);
      const half = rfftSync(real, [rows, columns]);
      expect(relativeError(spectrum, bins(complex, columns))).toBeLessThan(bound);
      expect(
        relativeError(
          half,
          bins(
            [...real].flatMap((value) => [value, 0]),
            (columns >> 1) + 1,
          ),
        ),
      ).toBeLessThan(bound);
      expect(relativeError(ifftSync(spectrum, [rows, columns]), complex)).toBeLessThan(bound);
      expect(relativeError(irfftSync(half, [rows, columns]), real)).toBeLessThan(bound);
    });
    fc.assert(property, { seed: 1, numRuns: 25 });
  });

  it.each([[[5, 6, 7]], [[13, 1, 4]], [[2, 17, 1]]])('match the direct sum along three axes at %j', (shape) => {
    const [slices, rows, columns] = shape;
    const area = rows * columns;
    const real = signal(slices * area, 3);
    const complex = Type.from([...real].flatMap((value) => [value, 0]));
    const bins = (kept) =>
      Array.from({ length: slices * rows * kept }, (_, i) => {
        let [re, im] = [0, 0];
        for (let z = 0; z < slices; z++) {
          const [a, b] = directBin(
            complex.subarray(2 * z * area),
            rows,
            columns,
            Math.floor(i / kept) % rows,
            i % kept,
          );
          const angle = (-2 * Math.PI * z * Math.floor(i / kept / rows)) / slices;
          re += a * Math.cos(angle) - b * Math.sin(angle);
          im += a * Math.sin(angle) + b * Math.cos(angle);
        }
        return [re, im];
      }).flat();
    expect(relativeError(fftSync(complex, shape), bins(columns))).toBeLessThan(bound);
    expect(relativeError(rfftSync(real, shape), bins((columns >> 1) + 1))).toBeLessThan(bound);
    expect(relativeError(ifftSync(fftSync(complex, shape), shape), complex)).toBeLessThan(bound);
    expect(relativeError(irfftSync(rfftSync(real, shape), shape), real)).toBeLessThan(bound);
  });

  it.each([[[100_003]], [[65_536]], [[211, 307]], [[360, 1000]]])('hold their accuracy at %j', async (shape) => {
    const [rows, columns] = shape.length === 1 ? [1, ...shape] : shape;
    const data = new Type(2 * rows * columns);
    const [y, x] = [rows >> 2, 77];
    data[2 * (y * columns + x)] = 1;
    const expected = Float64Array.from(data, (_, i) => {
      const turns =
        ((Math.floor((i >> 1) / columns) * y) % rows) / rows + ((((i >> 1) % columns) * x) % columns) / columns;
      return i % 2 ? -Math.sin(2 * Math.PI * turns) : Math.cos(2 * Math.PI * turns);
    });
    const spectrum = await fft(data, shape);
    expect(relativeError(spectrum, expected)).toBeLessThan(bound);
    expect(relativeError(await ifft(spectrum, shape), data)).toBeLessThan(bound);
    const real = signal(rows * columns, 3);
    expect(relativeError(await irfft(await rfft(real, shape), shape), real)).toBeLessThan(bound);
  });

  it('write into out, in place too, and leave the input alone', () => {
    const data = signal(2 * 20 * 33, 1);
    const before = data.slice();
    const expected = fftSync(data, [20, 33], { threads: 1 });
    expect(data).toEqual(before);
    expect(fftSync(data, [20, 33], { out: data, threads: 2 })).toBe(data);
    expect(data).toEqual(expected);
  });
});

it('ignores the imaginary parts that a real signal cannot have, as NumPy does', () => {
  expect([...irfftSync(Float64Array.of(4, 9, 0, 0, 4, 7), [4])]).toEqual([2, 0, 2, 0]);
});

it.each([
  [() => fftSync(new Float32Array(7), [4]), /length 8/],
  [() => rfftSync(new Uint8Array(4), [4]), /Float32Array/],
  [() => rfftSync(new Float32Array(4), [2, 0]), /shape/],
  [() => rfftSync(new Float32Array(4), [4], { out: new Float64Array(6) }), /out must be a Float32Array of length 6/],
  [() => rfftSync(Float32Array.of(1, Number.NaN, 3), [3]), /NaN at index 1/],
  [() => irfftSync(Float32Array.of(1, 0, 1, Number.NaN, 3, 0), [4]), /NaN at index 3/],
])('names what is wrong with its arguments (%#)', (call, message) => {
  expect(call).toThrow(message);
});

describe.each([Float32Array, Float64Array])('a batch of %o', (Type) => {
  it.each([[[1]], [[7]], [[100]], [[53]], [[1024]], [[5, 12]]])(
    'is each of its signals of the shape %j',
    async (shape) => {
      const [columns, rows = 1] = [...shape].reverse();
      for (const batch of [2, 37]) {
        const size = rows * columns;
        const real = Type.from({ length: batch * size }, seeded(size));
        const spectra = await rfft(real, shape, { batch });
        const last = [...real.subarray(-size)].flatMap((value) => [value, 0]);
        const kept = (columns >> 1) + 1;
        const wanted = Array.from({ length: rows * kept }, (_, i) =>
          directBin(last, rows, columns, Math.floor(i / kept), i % kept),
        ).flat();
        expect(relativeError(spectra.subarray(-wanted.length), wanted)).toBeLessThan(2e-6);
        expect(relativeError(irfftSync(spectra, shape, { batch }), real)).toBeLessThan(2e-6);

        const complex = Type.from({ length: 2 * batch * size }, seeded(batch));
        const inPlace = complex.slice();
        fftSync(inPlace, shape, { batch, out: inPlace });
        expect(
          relativeError(inPlace.subarray(2 * size, 4 * size), fftSync(complex.slice(2 * size, 4 * size), shape)),
        ).toBeLessThan(2e-6);
        expect(relativeError(await ifft(inPlace, shape, { batch }), complex)).toBeLessThan(2e-6);
      }
    },
  );

  it('is refused if its length is wrong, or any of its signals is not finite', () => {
    expect(() => rfftSync(new Type(24), [8], { batch: 2 })).toThrow(/length 16 for a batch of 2/);
    expect(() => rfftSync(new Type(8), [8], { batch: 0.5 })).toThrow(/batch/);
    expect(() => rfftSync(new Type(24).fill(Number.NaN, 20, 21), [8], { batch: 3 })).toThrow(/NaN/);
  });
});
