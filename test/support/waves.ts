// Stripes of one frequency, and what sampling leaves of them. Nothing here calls the package.

/** Stripes about 0.5 with amplitude 0.4. The frequency is in cycles per pixel, across the columns or down the rows. */
export function stripes(width: number, height: number, frequency: number, down = false) {
  const value = (_: unknown, i: number) =>
    0.5 + 0.4 * Math.cos(2 * Math.PI * frequency * (down ? Math.floor(i / width) : i % width) + 0.7);
  return { data: Float64Array.from({ length: width * height }, value), width, height, channels: 1 };
}

/** The share of the stripes' amplitude, at `frequency` cycles per value, in the middle of a run: by least squares. */
export function gainAt(values: ArrayLike<number>, frequency: number, margin = 12) {
  let [cc, cs, ss, cy, sy] = [0, 0, 0, 0, 0];
  for (let i = margin; i < values.length - margin; i++) {
    const [c, s, y] = [Math.cos(2 * Math.PI * frequency * i), Math.sin(2 * Math.PI * frequency * i), values[i] - 0.5];
    [cc, cs, ss, cy, sy] = [cc + c * c, cs + c * s, ss + s * s, cy + c * y, sy + s * y];
  }
  return Math.hypot(cy * ss - sy * cs, sy * cc - cy * cs) / (cc * ss - cs * cs) / 0.4;
}
