import type { Curve } from './paper.js';

/** A function at even steps from `from` to `to`. */
export function curve(name: string, from: number, to: number, value: (x: number) => number, steps = 200): Curve {
  const xs = Array.from({ length: steps + 1 }, (_, step) => from + ((to - from) * step) / steps);
  return { name, points: xs.map((x) => [x, value(x)]) };
}
