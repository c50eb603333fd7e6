import { type Blur, isBlur } from '../../psf/blur.js';
import { takeField } from '../../psf/check.js';
import type { KernelField, Psf, PsfField } from '../../psf/types.js';

/** What the page restores with: bare taps, or a whole recipe. */
export type AnyBlur = Psf | PsfField | Blur;

export const fieldOf = (blur: AnyBlur): KernelField => takeField(isBlur(blur) ? (blur.field ?? blur.psf) : blur);
