// The scalar field of a point under a microscope (Gibson and Lanni, "Experimental test of an analytical model of
// aberration in an oil-immersion objective lens used in three-dimensional light microscopy"):
//
//   amplitude(r, z) = ∫ J₀(k·s·r)·exp(i·k·path)·s ds        from s = 0 to the numerical aperture
//   path            = depth·√(sample² − s²) − z·√(immersion² − s²)
//
// z is how far the objective has moved into the specimen. The cover glass is taken to be as the lens was designed for.
// Rays with s above the sample's index are evanescent in it, and fade with depth. An aberration that is not round splits
// the pupil into harmonics exp(i·m·angle), and each of them has the same integral with iᵐ·Jₘ in place of J₀.
import { sum } from '../core/helpers.js';
import { besselsUpTo } from './bessel.js';
import { harmonicsIn, type Terms, wavefrontOf } from './wavefront.js';

export interface Optics {
  numericalAperture: number;
  wavelength: number;
  immersionIndex: number;
  sampleIndex: number;
  depth: number;
  aberrations: Terms;
}

/** The first zero along the axis, without aberration. */
export const axialUnit = ({ numericalAperture, wavelength, immersionIndex }: Optics): number =>
  wavelength / (immersionIndex - Math.sqrt(immersionIndex ** 2 - numericalAperture ** 2));

type Aperture = Pick<Optics, 'numericalAperture' | 'wavelength'>;

/** The radius of the first dark ring. */
export const lateralUnit = ({ numericalAperture, wavelength }: Aperture): number =>
  (0.61 * wavelength) / numericalAperture;

/** Its diameter. */
export const airyUnit = (optics: Aperture): number => 2 * lateralUnit(optics);

const strengthOf = (terms: Terms): number => sum(Object.values(terms).map(Math.abs));

/** Enough rays that neighbours differ by about a radian at most, out to `radius` and `defocus`. */
export function raysFor(optics: Optics, radius: number, defocus: number): number {
  const { numericalAperture, wavelength, immersionIndex, sampleIndex, depth } = optics;
  const widest = Math.asin(numericalAperture / immersionIndex);
  const aberration =
    sampleIndex === immersionIndex ? 0 : 2 * depth * Math.sqrt(Math.abs(immersionIndex ** 2 - sampleIndex ** 2));
  const path = widest * (immersionIndex * radius + numericalAperture * defocus + aberration);
  return 64 + Math.ceil((2 * Math.PI * path) / wavelength + 40 * strengthOf(optics.aberrations));
}

/** The angles at which an intensity with so many harmonics is given. They start to the right, and turn upwards. */
const spokesFor = (harmonics: number): number => 8 * harmonics || 1;

type Complexes = [real: Float64Array, imaginary: Float64Array];

/** For each harmonic from the most negative, i^|m| times its share of the pupil at each of these radii. */
function harmonicsOf({ aberrations }: Optics, last: number, radii: Float64Array): Complexes[] {
  const [wavefront, spokes] = [wavefrontOf(aberrations), spokesFor(last)];
  const angles = Array.from({ length: spokes }, (_, spoke) => (2 * Math.PI * spoke) / spokes);
  // With this sign a positive tilt moves the picture along the pupil's axes, as in psf.zernike.
  const phases = Array.from(radii, (r) => angles.map((angle) => -wavefront(r * Math.cos(angle), r * Math.sin(angle))));
  return Array.from({ length: 2 * last + 1 }, (_, index) => {
    const order = index - last;
    const meanOf = (wave: (phase: number) => number): Float64Array =>
      Float64Array.from(
        phases,
        (ring) =>
          sum(ring.map((phase, i) => wave(phase - order * angles[i] + (Math.abs(order) * Math.PI) / 2))) / spokes,
      );
    return [meanOf(Math.cos), meanOf(Math.sin)];
  });
}

/** The sum over the rays of `waves` times `field`, at each radius. */
function integrate(waves: Float64Array, [real, imaginary]: Complexes): Complexes {
  const radii = waves.length / real.length;
  const out: Complexes = [new Float64Array(radii), new Float64Array(radii)];
  for (let radius = 0, at = 0; radius < radii; radius++) {
    let [a, b] = [0, 0];
    for (let ray = 0; ray < real.length; ray++, at++) {
      a += waves[at] * real[ray];
      b += waves[at] * imaginary[ray];
    }
    out[0][radius] = a;
    out[1][radius] = b;
  }
  return out;
}

function intensityOnSpoke(amplitudes: Complexes[], angle: number): Float64Array {
  const radii = amplitudes[0][0].length;
  const [a, b] = [new Float64Array(radii), new Float64Array(radii)];
  for (const [index, [real, imaginary]] of amplitudes.entries()) {
    const turn = (index - (amplitudes.length >> 1)) * angle;
    const [cosine, sine] = [Math.cos(turn), Math.sin(turn)];
    for (let i = 0; i < radii; i++) {
      a[i] += real[i] * cosine - imaginary[i] * sine;
      b[i] += real[i] * sine + imaginary[i] * cosine;
    }
  }
  for (let i = 0; i < radii; i++) a[i] = a[i] * a[i] + b[i] * b[i];
  return a;
}

/** For each spoke, the intensity at each radius. */
export type Spokes = Float64Array[];

/** The intensity as a function of z. Rays are evenly spaced in angle, in which the path is smooth. */
export function intensityAlong(optics: Optics, radii: Float64Array, rays: number): (z: number) => Spokes {
  const { numericalAperture, wavelength, immersionIndex, sampleIndex, depth } = optics;
  const k = (2 * Math.PI) / wavelength;
  const widest = Math.asin(numericalAperture / immersionIndex);
  const angles = Float64Array.from({ length: rays }, (_, ray) => (widest * (ray + 0.5)) / rays);
  const sines = angles.map((angle) => immersionIndex * Math.sin(angle));
  const cosines = angles.map((angle) => immersionIndex * Math.cos(angle));
  const inSample = sines.map((s) => depth * Math.sqrt(Math.max(0, sampleIndex ** 2 - s * s)));
  const weights = sines.map(
    (s, ray) => s * cosines[ray] * Math.exp(-k * depth * Math.sqrt(Math.max(0, s * s - sampleIndex ** 2))),
  );
  const last = harmonicsIn(optics.aberrations);
  const pupil = harmonicsOf(
    optics,
    last,
    sines.map((s) => s / numericalAperture),
  );
  const waves = Array.from({ length: last + 1 }, () => new Float64Array(radii.length * rays));
  for (let at = 0; at < radii.length * rays; at++) {
    const values = besselsUpTo(last, k * sines[at % rays] * radii[Math.floor(at / rays)]);
    for (let order = 0; order <= last; order++) waves[order][at] = values[order];
  }
  return (z) => {
    const phases = inSample.map((path, ray) => k * (path - z * cosines[ray]));
    const [c, s] = [Math.cos, Math.sin].map((wave) => phases.map((phase, ray) => weights[ray] * wave(phase)));
    const amplitudes = pupil.map(([real, imaginary], index) =>
      integrate(waves[Math.abs(index - last)], [
        real.map((part, ray) => part * c[ray] - imaginary[ray] * s[ray]),
        real.map((part, ray) => part * s[ray] + imaginary[ray] * c[ray]),
      ]),
    );
    const spokes = spokesFor(last);
    return Array.from({ length: spokes }, (_, spoke) => intensityOnSpoke(amplitudes, (2 * Math.PI * spoke) / spokes));
  };
}

/** The z at which the point is brightest. Zernike's terms are balanced about that focus, and have no say in it. */
export function bestFocus(all: Optics): number {
  const optics = { ...all, aberrations: {} };
  const { immersionIndex, sampleIndex, depth } = optics;
  if (depth === 0 || sampleIndex === immersionIndex) return depth;
  const unit = axialUnit(optics);
  const nominal = (depth * immersionIndex) / sampleIndex;
  const smear = depth * Math.min(1, 8 * Math.abs(1 - sampleIndex / immersionIndex));
  // A long smear is brightest within a few Fresnel zones of its paraxial end.
  const span = Math.min(smear, 3 * Math.sqrt(smear * unit)) + unit;
  const onAxis = intensityAlong(optics, Float64Array.of(0), raysFor(optics, 0, span));
  const brightest = (middle: number, reach: number, steps: number): number => {
    const places = Array.from({ length: 2 * steps + 1 }, (_, i) => middle + (reach * (i - steps)) / steps);
    const values = places.map((z) => onAxis(z)[0][0]);
    return places[values.indexOf(Math.max(...values))];
  };
  const steps = Math.ceil((4 * span) / unit);
  return brightest(brightest(nominal, span, steps), span / steps, 32);
}

/** For each micrometre of depth: how far the objective moves to follow it, and the wavefront's error that is left, in radians. */
export function perDepth(optics: Optics): { travel: number; error: number } {
  const { numericalAperture, wavelength, immersionIndex, sampleIndex } = optics;
  const rings = 64;
  const [inSample, inImmersion] = [sampleIndex, immersionIndex].map((index) => {
    const paths = Array.from({ length: rings }, (_, ring) =>
      Math.sqrt(index ** 2 - ((ring + 0.5) / rings) * Math.min(numericalAperture, sampleIndex) ** 2),
    );
    return paths.map((path) => path - sum(paths) / rings);
  });
  const dot = (a: number[], b: number[]): number => sum(a.map((value, i) => value * b[i])) / rings;
  const travel = dot(inSample, inImmersion) / dot(inImmersion, inImmersion);
  const left = dot(inSample, inSample) - travel * dot(inSample, inImmersion);
  return { travel, error: ((2 * Math.PI) / wavelength) * Math.sqrt(Math.max(0, left)) };
}
