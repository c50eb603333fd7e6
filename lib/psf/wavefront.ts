// A pupil's error of phase, as Zernike's terms in the Fringe order.
import { DeblurError, invalid } from '../core/errors.js';
import { isRecord, number, type Rule } from '../core/options.js';

/** Radians, root mean square, by Fringe index. */
export type Terms = Readonly<Record<number, number>>;

const lastIndex = 36;

export type Wavefront = (x: number, y: number) => number;

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));

/** A term's degree in the radius, how often it repeats round the pupil, and whether it is a sine there. */
function shapeOf(index: number): { order: number; turns: number; isSine: boolean } {
  const group = Math.ceil(Math.sqrt(index)) - 1;
  const place = index - group * group - 1;
  const turns = group - (place >> 1);
  return { order: 2 * group - turns, turns, isSine: place % 2 === 1 };
}

/** A Fringe term on the unit disk, with a root mean square of `amount`. */
function fringeTerm(index: number, amount: number): Wavefront {
  const { order, turns, isSine } = shapeOf(index);
  const group = (order + turns) / 2;
  const scale = amount * Math.sqrt((order + 1) * (turns === 0 ? 1 : 2));
  const factors = Array.from(
    { length: group - turns + 1 },
    (_, k) => ((-1) ** k * factorial(order - k)) / (factorial(k) * factorial(group - k) * factorial(group - turns - k)),
  );
  const wave = isSine ? Math.sin : Math.cos;
  return (x, y) => {
    const square = x * x + y * y;
    const radial = factors.reduce((sum, factor) => sum * square + factor, 0) * square ** (turns / 2);
    return scale * radial * wave(turns * Math.atan2(y, x));
  };
}

export const termsRule =
  (most: number): Rule<Terms> =>
  (value, name) => {
    if (!isRecord(value)) throw invalid('INVALID_OPTION', name, 'an object such as { 5: 1.5 }', value);
    const entries = Object.entries(value).map(([key, amount]) => {
      if (!/^[1-9]\d?$/.test(key) || Number(key) > lastIndex)
        throw new DeblurError('UNKNOWN_OPTION', `Unknown term '${key}' in ${name}; the terms are 1 to ${lastIndex}`);
      return [key, number({ min: -most, max: most })(amount, `${name}[${key}]`)];
    });
    return Object.fromEntries(entries);
  };

/** The pupil's x points right and its y up. */
export function wavefrontOf(terms: Terms): Wavefront {
  const each = Object.entries(terms).map(([index, amount]) => fringeTerm(Number(index), amount));
  return (x, y) => each.reduce((sum, term) => sum + term(x, y), 0);
}

/** The last harmonic of exp(i·wavefront) round the pupil that counts: its steepest slope there, and a margin (Carson's rule). */
export function harmonicsIn(terms: Terms): number {
  let [slope, mostTurns] = [0, 0];
  for (const [index, amount] of Object.entries(terms)) {
    const { order, turns } = shapeOf(Number(index));
    slope += turns * Math.abs(amount) * Math.sqrt(2 * order + 2);
    if (amount !== 0) mostTurns = Math.max(mostTurns, turns);
  }
  return mostTurns && Math.ceil(slope + 2 * mostTurns + 1);
}
