/** Below this the power series loses under five digits, and above it Hankel's expansion keeps ten. */
const crossing = 12;

function bySeries(order: number, x: number): number {
  let [term, total] = [1, 0];
  for (let k = 1; k <= order; k++) term *= x / (2 * k);
  for (let k = 1; Math.abs(term) > 1e-17; term *= (-x * x) / (4 * k * (k + order)), k++) total += term;
  return total;
}

/** The Bessel function of the first kind, of order 0 or 1, for x ≥ 0. */
export function bessel(order: 0 | 1, x: number): number {
  if (x < crossing) return bySeries(order, x);
  let [even, odd] = [0, 0];
  for (let term = 1, k = 0; k < 2 * crossing && Math.abs(term) > 1e-11; k++) {
    if (k % 2 === 0) even += k % 4 === 0 ? term : -term;
    else odd += k % 4 === 1 ? term : -term;
    term *= (4 * order - (2 * k + 1) ** 2) / (8 * (k + 1) * x);
  }
  const phase = x - (Math.PI * (2 * order + 1)) / 4;
  return Math.sqrt(2 / (Math.PI * x)) * (even * Math.cos(phase) - odd * Math.sin(phase));
}

/** Those of every order up to `last`. The recurrence is stable while the order is under x. */
export function besselsUpTo(last: number, x: number): number[] {
  const values: number[] = [];
  for (let order = 0; order <= last; order++) {
    if (order < 2) values.push(bessel(order as 0 | 1, x));
    else values.push(order < x ? ((2 * order - 2) / x) * values[order - 1] - values[order - 2] : bySeries(order, x));
  }
  return values;
}
