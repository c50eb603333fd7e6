// A record in words.
import { short } from '../core/helpers.js';
import type { Choices } from '../index.js';
import type { RestoreRecord } from '../pipeline/record.js';
import type { Restoration } from '../pipeline/restoration.js';
import type { Subject } from '../pipeline/run.js';
import { isField } from '../psf/check.js';
import { blurFacts } from '../report/describe.js';

/** What is told of a restoration beside its record. */
export type Shown = Subject & Restoration;

type Fact = [name: string, value: string];

export function describeKnown([psf, ...others]: Shown['psfs']): string {
  if (others.length > 0) return 'a PSF for each channel';
  return isField(psf) ? `a field of ${psf.columns} × ${psf.rows} PSFs` : 'one PSF';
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
  return [
    ['Verdict', verdict],
    ...(blur ? blurFacts(blur) : [['Blur', describeKnown(psfs)] as Fact]),
    ...(channels?.flatMap((choices, channel) => choiceFacts(choices, `, channel ${channel}`)) ?? choiceFacts(record)),
    [slices ? 'Stack' : 'Picture', parts ? `${size}; one of ${parts.length}` : size],
    ['Version', version],
  ];
}
