import { describe, expect, it } from 'vitest';
import { psf } from '../../lib/index.js';
import { failure } from '../support/files.js';
import { airyOf, diffraction, parts, throughPupil } from '../support/optics.js';
import { drawProfile, drawVolume, relativeDistance, unitSum } from '../support/stacks.js';

const lens = { numericalAperture: 1.3, wavelength: 0.52, immersionIndex: 1.515, pixelSize: 0.1, sliceSpacing: 0.25 };

describe('psf.microscope', () => {
  const small = { ...lens, size: 9, slices: 7 };

  it('is the diffraction integral over each voxel', () => {
    expect(relativeDistance(psf.microscope(small), diffraction(small).volume)).toBeLessThan(0.01);
  });

  it('has the aberration of a watery specimen, about its best focus', () => {
    const deep = { sampleIndex: 1.36, depth: 4 };
    const { intensity } = diffraction({ ...small, size: 1, slices: 1 }, deep);
    const places = parts(400).map((t) => 5 + 4 * t);
    const focus = places.reduce((best, z) => (intensity(0, z) > intensity(0, best) ? z : best));
    const built = psf.microscope({ ...small, ...deep });
    expect(relativeDistance(built, diffraction(small, { ...deep, focus }).volume)).toBeLessThan(0.02);
    expect(relativeDistance(built, psf.microscope(small))).toBeGreaterThan(0.15);
  });

  it("is Airy's pattern at a low aperture", () => {
    const built = psf.microscope({
      numericalAperture: 0.1,
      wavelength: 0.5,
      immersionIndex: 1,
      pixelSize: 1,
      sliceSpacing: 1,
      size: 15,
      slices: 1,
    });
    expect(relativeDistance(built, drawProfile(airyOf(3.05), 15))).toBeLessThan(0.005);
  });

  it('is squared by a closed pinhole, and left alone by an open one', () => {
    const fine = { ...lens, pixelSize: 0.01, sliceSpacing: 0.02, size: 31, slices: 15 };
    const wide = psf.microscope(fine);
    const confocal = (pinhole) => psf.microscope({ ...fine, kind: 'confocal', pinhole });
    expect(
      relativeDistance(confocal(0.005), unitSum({ ...wide, data: wide.data.map((tap) => tap * tap) })),
    ).toBeLessThan(0.005);
    expect(relativeDistance(confocal(6), wide)).toBeLessThan(0.005);
  });

  // Voxels this small are as good as points.
  const tiny = { ...lens, pixelSize: 0.025, sliceSpacing: 0.07, size: 15, slices: 9 };
  const sampled = (value) =>
    unitSum(drawVolume([15, 15, 9], (x, y, z) => value(0.025 * (x - 7), 0.025 * (y - 7), 0.07 * (z - 4))));

  it('has spherical aberration, astigmatism, coma and tilt as a sum over the pupil does', () => {
    const wavefront = (r, angle) =>
      0.5 * Math.sqrt(5) * (6 * r ** 4 - 6 * r * r + 1) +
      0.4 * Math.sqrt(6) * r * r * Math.sin(2 * angle) -
      0.3 * Math.sqrt(8) * (3 * r ** 3 - 2 * r) * Math.cos(angle) +
      0.2 * 2 * r * Math.sin(angle);
    const built = psf.microscope({ ...tiny, aberrations: { 9: 0.5, 6: 0.4, 7: -0.3, 3: 0.2 } });
    expect(relativeDistance(built, sampled(throughPupil(lens, wavefront)))).toBeLessThan(0.015);
    expect(relativeDistance(built, psf.microscope(tiny))).toBeGreaterThan(0.3);
  });

  const [emitted, laser] = [0.52, 0.9].map((wavelength) => throughPupil({ ...lens, wavelength }));
  it.each([
    [{ kind: 'two-photon', excitationWavelength: 0.9 }, (x, y, z) => laser(x, y, z) ** 2],
    [
      { kind: 'light-sheet', sheetThickness: 0.6 },
      (x, y, z) => emitted(x, y, z) * Math.exp(-4 * Math.LN2 * (z / 0.6) ** 2),
    ],
    [{ kind: 'confocal', excitationWavelength: 0.9, pinhole: 0.005 }, (x, y, z) => laser(x, y, z) * emitted(x, y, z)],
  ])('is the product of its lights for %j', (kind, value) => {
    expect(relativeDistance(psf.microscope({ ...tiny, ...kind }), sampled(value))).toBeLessThan(0.02);
  });

  it('changes with depth only under another index, from the depth of the first slice', () => {
    const matched = psf.microscope({ ...small, stackSlices: 40 });
    expect(matched.byDepth).toBeUndefined();
    expect(relativeDistance(matched, psf.microscope(small))).toBeLessThan(1e-6);
    const watery = { ...small, sampleIndex: 1.36, depth: 2 };
    const { byDepth } = psf.microscope({ ...watery, stackSlices: 40 });
    expect([byDepth[0].slice, byDepth.at(-1).slice]).toEqual([0, 39]);
    expect(byDepth[0].psf).toEqual(psf.microscope(watery));
    // The objective has then moved by 39 slices to follow the point.
    const focusAt = (depth) => {
      const { intensity } = diffraction({ ...small, size: 1, slices: 1 }, { sampleIndex: 1.36, depth });
      return parts(200)
        .map((t) => depth * (1.25 + 0.5 * t))
        .reduce((best, z) => (intensity(0, z) > intensity(0, best) ? z : best));
    };
    const depth = [7, 8, 9, 10, 11, 12].find((one) => focusAt(one) - focusAt(2) > 39 * 0.25 - 0.6);
    expect(relativeDistance(byDepth.at(-1).psf, psf.microscope({ ...watery, depth }))).toBeLessThan(0.1);
  });

  it.each([
    [{ kind: 'two-photon' }, 'excitationWavelength'],
    [{ kind: 'light-sheet' }, 'sheetThickness'],
    [{ aberrations: { 9: 11 } }, 'aberrations[9]'],
    [{ aberrations: { 26: 10, 27: 10 }, size: 181, slices: 81 }, 'too strong'],
    [{ wavelength: 520 }, 'micrometres'],
    [{ immersionIndex: 1 }, 'at most immersionIndex'],
    [{ pixelSize: 100, sliceSpacing: 250, size: 63, slices: 41 }, 'micrometres'],
  ])('refuses %j', (change, message) => {
    expect(() => psf.microscope({ ...lens, ...change })).toThrow(
      expect.objectContaining(failure('INVALID_OPTION', message)),
    );
  });
});

it('psf.airy has its first dark ring at the radius', () => {
  expect(relativeDistance(psf.airy({ radius: 2.6, size: 15 }), drawProfile(airyOf(2.6), 15))).toBeLessThan(0.005);
});

it.each([1.5, 4])('psf.moffat is half as high at half its width, and has the wings of β = %f', (beta) => {
  const { data } = psf.moffat({ fwhm: 20, beta, size: 81 });
  const at = (x) => data[40 * 81 + 40 + x] / data[40 * 81 + 40];
  expect(at(10)).toBeCloseTo(0.5, 2);
  expect(at(40) / (1 + 16 * (2 ** (1 / beta) - 1)) ** -beta).toBeCloseTo(1, 1);
});
