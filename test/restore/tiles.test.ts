import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cutPlainly } from '../../lib/restore/tiles.js';
import { overlapOf, tiledFor, works, workspaceFor } from '../../lib/restore/tiling.js';

const odd = (most) => fc.integer({ min: 0, max: most >> 1 }).map((half) => 2 * half + 1);
const subjects = fc
  .record({
    width: fc.integer({ min: 1, max: 5000 }),
    height: fc.integer({ min: 1, max: 5000 }),
    slices: fc.oneof(fc.constant(1), fc.integer({ min: 2, max: 90 })),
    kernel: fc.tuple(odd(90), odd(90), odd(31)),
  })
  .map(({ width, height, slices, kernel }) => ({
    image: { width, height: height * slices, channels: 1 },
    slices,
    field: { width: kernel[0], height: kernel[1], slices: slices > 1 ? kernel[2] : 1, columns: 1, rows: 1 },
  }));
const workOf = ({ slices }) => (slices > 1 ? works.stack : works.admm);
const startsOf = ({ keep, keepDepth }) => [keep.left, keep.top, keepDepth.front];

test('tiles keep every voxel once, and see their overlap and margin past each seam', () => {
  const property = fc.property(subjects, (subject) => {
    const { margin, tiles } = tiledFor(subject, workOf(subject), Infinity);
    const overlap = overlapOf(subject.field, workOf(subject));
    const kept = tiles.list.reduce((all, { keep, keepDepth }) => all + keep.width * keep.height * keepDepth.slices, 0);
    expect(kept).toBe(subject.image.width * subject.image.height);
    expect(new Set(tiles.list.map((tile) => `${startsOf(tile)}`)).size).toBe(tiles.list.length);
    for (const { keep, area } of tiles.list.slice(0, 8)) {
      const end = keep.left + keep.width;
      expect(area.width % 16).toBe(0);
      expect(keep.left - area.left).toBeGreaterThanOrEqual(margin.width + (keep.left > 0 ? overlap.width : 0));
      expect(area.left + area.width - end).toBeGreaterThanOrEqual(
        margin.width + (end < subject.image.width ? overlap.width : 0),
      );
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test('the least workspace holds a tile, and the most gives the tiles of no limit', () => {
  const property = fc.property(subjects, (subject) => {
    const work = workOf(subject);
    const [least, most] = workspaceFor(subject, work);
    const listUnder = (memory) => tiledFor(subject, work, memory).tiles.list;
    const voxels = listUnder(least).reduce(
      (largest, { area, depth }) => Math.max(largest, area.width * area.height * depth.slices),
      0,
    );
    expect(4 * (work.planes(1) + 4) * voxels).toBeLessThanOrEqual(least);
    expect(listUnder(most).map(startsOf).join()).toBe(listUnder(Infinity).map(startsOf).join());
  });
  fc.assert(property, { seed: 2, numRuns: 60 });
});

test('plain cuts overlap as far as the padded frame goes', () => {
  expect(cutPlainly(70, 32, 16, 16)).toEqual([
    { keepStart: 0, keepLength: 32, start: 0, length: 48 },
    { keepStart: 32, keepLength: 32, start: 16, length: 64 },
    { keepStart: 64, keepLength: 6, start: 48, length: 32 },
  ]);
});
