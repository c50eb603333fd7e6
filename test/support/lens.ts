import { psf } from '../../lib/index.js';

/** A 3 × 3 field whose blur grows from 3 px at the centre to `widest` in the corners. */
export function lens(shape: (size: number, angle: number) => ReturnType<typeof psf.motion>, widest = 13) {
  const psfs = Array.from({ length: 9 }, (_, node) => {
    const [x, y] = [(node % 3) - 1, 1 - Math.floor(node / 3)];
    const angle = ((Math.atan2(y, x) * 180) / Math.PI + 180) % 180;
    return shape(3 + ((widest - 3) * Math.hypot(x, y)) / Math.SQRT2, angle);
  });
  return { psfs, columns: 3, rows: 3 };
}

/** Smears towards the centre of the frame. */
export const radialSmear = (widest = 13) => lens((length, angle) => psf.motion({ length, angle }), widest);
