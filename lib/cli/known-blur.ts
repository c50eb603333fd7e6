import { existsSync } from 'node:fs';
import { DeblurError, type Psf, type PsfField, psf } from '../index.js';
import { readPsf } from '../io/index.js';
import { takeField } from '../psf/check.js';
import type { Session } from './terminal.js';
import { type Shape, shape, shapeForms } from './values.js';

const shapes: Record<string, Shape<Psf>> = {
  motion: { parameters: ['LENGTH', '[ANGLE]'], build: (length, angle) => psf.motion({ length, angle }) },
  disk: { parameters: ['RADIUS'], build: (radius) => psf.disk({ radius }) },
  defocus: { parameters: ['RADIUS'], build: (radius) => psf.disk({ radius }) },
  gaussian: { parameters: ['SIGMA'], build: (sigma) => psf.gaussian({ sigma }) },
};

export const psfForms = shapeForms(shapes);

/** The value of --psf. Without `build` it is a file. */
export interface KnownBlur {
  text: string;
  build?: () => Psf;
}

export function parseKnownBlur(text: string): KnownBlur {
  // One letter before a colon is a Windows drive.
  const isShape = /^[a-z]{2,}:/i.test(text) || Object.hasOwn(shapes, text);
  return isShape && !existsSync(text) ? { text, build: shape(text, shapes) } : { text };
}

export async function loadKnownBlur(
  { text, build }: KnownBlur,
  session: Session,
  normalize = true,
): Promise<Psf | PsfField> {
  if (build) return build();
  const blur = await readPsf(text, session.files);
  try {
    takeField(blur, normalize);
  } catch (cause) {
    throw cause instanceof DeblurError ? new DeblurError(cause.code, `${text}: ${cause.message}`, { cause }) : cause;
  }
  return blur;
}
