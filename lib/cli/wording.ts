// A record in words.
import { short } from '../core/helpers.js';
import type { Blur, Choices, Image, MicroscopeOptions } from '../index.js';
import type { LensPsf } from '../pipeline/lens.js';
import { isPoints, pointsNamed } from '../pipeline/named-blur.js';
import type { RestoreRecord } from '../pipeline/record.js';
import type { Restoration } from '../pipeline/restoration.js';
import type { Subject } from '../pipeline/run.js';
import { isField } from '../psf/check.js';
import { blurFacts, describeBlur, describeTone } from '../report/describe.js';
import type { Session, SessionFlags } from './terminal.js';

/** What is told of a restoration beside its record. */
export type Shown = Subject & Restoration;

type Fact = [name: string, value: string];

function describeKnown([psf, ...others]: Shown['psfs']): string {
  if (others.length > 0) return 'a PSF for each channel';
  return isField(psf) ? `a field of ${psf.columns} × ${psf.rows} PSFs` : 'one PSF';
}

function describeOptics({ kind = 'widefield', numericalAperture, wavelength, aberrations }: MicroscopeOptions): string {
  const waves = Object.entries(aberrations ?? {}).map(
    ([term, radians]) => `${short(radians / (2 * Math.PI))} of term ${term}`,
  );
  const fitted = waves.length > 0 ? `, with aberrations in waves: ${waves.join(', ')}` : ', with no aberration';
  return `${kind}, NA ${numericalAperture}, ${wavelength} µm${aberrations ? fitted : ''}`;
}

const opticsOf = (psfs: Shown['psfs']): string[] =>
  psfs.flatMap((psf) => ('optics' in psf ? [describeOptics((psf as LensPsf).optics)] : []));

/** What to try on a picture that was left alone. */
export function adviceFor({ verdict, size }: Blur, { metadata }: Image, model = 'auto'): string {
  if (size === 0) return '';
  if (metadata?.fits) return 'If it shows stars, give --psf stars.';
  if (model !== 'auto') return 'Try --region or another --model.';
  if (verdict === 'sharp') return 'To fit a blur anyway, add --model motion, defocus, gaussian or shake.';
  return 'Try --region or --only, a --model, or a lower --min-confidence.';
}

function choiceFacts({ method, rounds, noise, background }: Partial<Choices>, suffix = ''): Fact[] {
  const levels = { Noise: noise, Background: background };
  const words = Object.entries(levels).map(([name, level]) => [name, level === undefined ? level : short(level)]);
  return [['Method', method], ['Rounds', rounds], ...words]
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [`${name}${suffix}`, String(value)]);
}

/** The record's fields under their names, for the report. */
export function factsOf(record: RestoreRecord, { source, blur, psfs }: Shown): Fact[] {
  const { verdict, channels, parts, version } = record;
  const { width, height, slices, data } = source;
  const size = `${[width, height, ...(slices ? [slices] : [])].join(' × ')} px, ${8 * data.BYTES_PER_ELEMENT} bits`;
  const known: Fact[] = [
    ['Blur', record.burst ? "the reference's, in its middle" : describeKnown(psfs)],
    ['Size', `${short(record.blur.size)} px`],
    ...opticsOf(psfs).map((text): Fact => ['Optics', text]),
    ...(record.tone ? [['Tone', describeTone(record.tone)] as Fact] : []),
  ];
  return [
    ['Verdict', verdict],
    ...(blur ? blurFacts(blur) : known),
    ...(channels?.flatMap((choices, channel) => choiceFacts(choices, `, channel ${channel}`)) ?? choiceFacts(record)),
    ...(record.finish ? [['Finish', 'by the network'] as Fact] : []),
    [slices ? 'Stack' : 'Picture', parts ? `${size}; one of ${parts.length}` : size],
    ['Version', version],
  ];
}

/** Says what was found, and gives it as a sentence. Of a blur that was typed there is nothing to say. */
export function tell(
  name: string,
  { source, psfs, blur }: Shown,
  session: Session<SessionFlags & { model?: string; psf?: string; refinePsf?: boolean }>,
): string {
  const { model, psf, refinePsf } = session.flags;
  if (!blur) {
    if (psf && isPoints(psf) && 'width' in psfs[0])
      session.note(
        `${name}: measured a PSF of ${psfs[0].width} × ${psfs[0].height} px from its ${pointsNamed(psf).kind}`,
      );
    if (!psf || refinePsf) for (const text of opticsOf(psfs)) session.note(`${name}: ${text}`);
    return `Restored with ${describeKnown(psfs)}.`;
  }
  if (blur.verdict === 'solved') {
    if (!psf) session.note(`${name}: ${describeBlur(blur)}`);
    return `Restored from ${describeBlur(blur)}.`;
  }
  const words =
    `${describeBlur(blur)}, so its pixels are unchanged. ${psf ? `That is the verdict of ${psf}.` : adviceFor(blur, source, model)}`.trim();
  // A picture that stays blurred is not what was asked for, so --quiet does not hide it.
  if (blur.verdict === 'sharp') session.note(`${name}: ${words}`);
  else session.files.onWarning(`${name}: ${words}`);
  return words[0].toUpperCase() + words.slice(1);
}
