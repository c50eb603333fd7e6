// A PSF file as an instrument gives it: what is unambiguous is repaired, and the rest is named.

import { runSync } from '../../core/addon.js';
import { DeblurError } from '../../core/errors.js';
import { short, sum } from '../../core/helpers.js';
import { srgb } from '../../core/tone.js';
import { takeDeepPsf } from '../../psf/check.js';
import { type Axes, peakOf } from '../../psf/grid.js';
import { centred, type Repairs, repair } from '../../psf/prepare.js';
import { secondBeadIn } from './second-bead.js';
import { averaged, type StoredPsf } from './stored.js';

/** A program scales a PSF to its sum or to its peak, and has then put the origin where it meant to. A camera does neither. */
function isScaled({ kernel, floor }: Repairs): boolean {
  return !floor && (Math.abs(sum(kernel.data) - 1) < 0.01 || [1, 0xff, 0xffff].includes(peakOf(kernel).value));
}

const inWords = ([x, y, z]: Axes): string => `${x}, ${y} px${z ? ` and ${z} slices` : ''}`;

/** Bytes in colour that show a path on a background were cut from a photograph, and are in its tone. */
function isStreak(psfs: StoredPsf[]): boolean {
  const isBytes = ({ data }: StoredPsf): boolean =>
    data.every((tap) => Number.isInteger(tap) && tap >= 0 && tap <= 0xff);
  if (psfs.length !== 3 || psfs[0].slices || !psfs.every(isBytes)) return false;
  const { floor, isBead } = repair(takeDeepPsf(averaged(psfs), false));
  return floor !== undefined && !isBead;
}

function inLight(psf: StoredPsf): StoredPsf {
  const plane = { ...psf, data: Float32Array.from(psf.data, (tap) => tap / 0xff) };
  runSync('toLight', { tone: srgb, plane });
  return { ...psf, data: Float64Array.from(plane.data, (light) => 0xff * light) };
}

/** Taking it out would leave errors of a few percent, which cost a clean stack 8 dB. */
function refuseSecondBead(name: string, repairs: Repairs): void {
  const at = secondBeadIn(repairs)?.slice(0, repairs.kernel.slices > 1 ? 3 : 2);
  if (!at) return;
  throw new DeblurError(
    'INVALID_PSF',
    `${name}: the crop holds a second bead or star, at ${at.join(', ')}, which would put a ghost beside everything, so crop one alone`,
    { remedy: 'repair' },
  );
}

export function repaired(
  name: string,
  given: StoredPsf[],
  mustCentre: boolean,
  say: (message: string) => void,
): StoredPsf[] {
  const isLamp = isStreak(given);
  if (isLamp) say("the PSF was taken for a lamp's streak from a photograph, and was turned into light");
  const psfs = isLamp ? [averaged(given.map(inLight))] : given;
  const all = psfs.map((psf) => repair(takeDeepPsf(psf, false)));
  if (!isLamp) for (const one of all) refuseSecondBead(name, one);
  // Channels move as one, since the shifts between them are part of the blur.
  const [first] = all;
  const astray = mustCentre || all.every((one) => one.astray && !isScaled(one)) ? first.astray : undefined;
  const floor = all.find((one) => one.floor)?.floor;
  const wasInCorner = all.some((one) => one.wasInCorner);
  if (floor)
    say(
      floor.level > floor.noise
        ? `an offset of ${short(floor.level)} was taken off the PSF, with its noise`
        : 'the noise around the PSF was taken off',
    );
  if (wasInCorner) say('the origin of the PSF was in the corner, as FFT programs save it, and was moved to the middle');
  if (astray) say(`the PSF was off-centre by ${inWords(astray)}, and was centred`);
  else if (first.astray) {
    say(
      `the PSF is off-centre by ${inWords(first.astray)}, which is taken as a calibrated shift and moves the result; if it is not, add --centre-psf`,
    );
  }
  return floor || wasInCorner || astray ? all.map((one, i) => ({ ...psfs[i], ...centred({ ...one, astray }) })) : psfs;
}
