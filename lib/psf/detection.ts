// What each kind of microscope makes of the light that it sends and the light that it gathers.
import { clamp, sum } from '../core/helpers.js';
import type { Microscope } from './optics.js';
import { airyUnit, intensityAlong, type Optics, raysFor, type Spokes } from './pupil.js';

/** A table of even steps as a function, by cubics. It is even about 0. */
export function interpolate(table: Float64Array, step: number): (radius: number) => number {
  return (radius) => {
    const i = Math.floor(radius / step);
    const t = radius / step - i;
    const [a, b, c, d] = [table[Math.abs(i - 1)], table[i], table[i + 1], table[i + 2]];
    return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
  };
}

/** The share of a point's light that passes the pinhole, at each radius. It is taken as the same at every angle. */
function throughPinhole(spokes: Spokes, step: number, radius: number): Float64Array {
  const intensity = spokes[0].map((_, i) => sum(spokes.map((spoke) => spoke[i])));
  const profile = interpolate(intensity, step);
  const last = step * (intensity.length - 3);
  const rings = 8 + 2 * Math.ceil(radius / step);
  return intensity.map((_, i) => {
    // Circles about the point, each by the arc of it that is inside the pinhole.
    const offset = i * step;
    const inner = Math.max(0, offset - radius);
    const spacing = (offset + radius - inner) / rings;
    let passed = 0;
    for (let r = inner + spacing / 2; r < Math.min(offset + radius, last); r += spacing) {
      const cosine = i === 0 ? -1 : (offset ** 2 + r ** 2 - radius ** 2) / (2 * offset * r);
      passed += profile(r) * r * Math.acos(clamp(cosine, -1, 1));
    }
    return passed * spacing;
  });
}

/** The diameter, or 0 if there is none. */
export const pinholeOf = (optics: Microscope): number =>
  optics.kind === 'confocal' ? (optics.pinhole ?? airyUnit(optics)) : 0;

/** The optics of the light that sets the PSF's size: the laser's if the microscope scans. */
export function leadingLight(optics: Microscope): Optics {
  const { kind, wavelength, excitationWavelength = wavelength, aberrations } = optics;
  if (kind !== 'confocal' && kind !== 'two-photon') return optics;
  const scaled = Object.entries(aberrations).map(([term, amount]) => [
    term,
    (amount * wavelength) / excitationWavelength,
  ]);
  return { ...optics, wavelength: excitationWavelength, aberrations: Object.fromEntries(scaled) };
}

/** What is detected of a point, at `count` radii that lie `step` apart, as a function of the distance from `focus`. */
export function signalAlong(
  optics: Microscope,
  { step, count }: { step: number; count: number },
  focus: number,
  defocus: number,
): (offset: number) => Spokes {
  const radii = Float64Array.from({ length: count }, (_, i) => i * step);
  const along = (light: Optics) => intensityAlong(light, radii, raysFor(light, count * step, defocus));
  const { kind, sheetThickness = Infinity, wavelength } = optics;
  const leading = leadingLight(optics);
  const lead = along(leading);
  if (kind === 'two-photon') return (offset) => lead(focus + offset).map((spoke) => spoke.map((lit) => lit * lit));
  if (kind !== 'confocal') {
    return (offset) => {
      const lit = 2 ** -(((2 * offset) / sheetThickness) ** 2);
      return lead(focus + offset).map((spoke) => spoke.map((value) => lit * value));
    };
  }
  const emitted = leading.wavelength === wavelength ? undefined : along(optics);
  return (offset) => {
    const lit = lead(focus + offset);
    const passed = throughPinhole(emitted?.(focus + offset) ?? lit, step, pinholeOf(optics) / 2);
    return lit.map((spoke) => spoke.map((value, i) => value * passed[i]));
  };
}
