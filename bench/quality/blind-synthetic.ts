// Sharp photographs under each kind of blur with nothing given, and whether the confidence foretells the outcome.
import { deblur, deconvolve, type Image } from '../../lib/index.js';
import { blindCases, greyOf } from '../support/blind.js';
import { decibels, levinError } from '../support/levin.js';
import { psnr } from '../support/synthetic.js';
import { mean, printTable } from '../support/table.js';

interface Outcome {
  name: string;
  kind: string;
  model: string;
  confidence: number;
  /** Gains in dB over the input, as the pictures stand. */
  blind: number;
  known: number;
  /** The same for the grey picture at its best shift, which no estimator can know. */
  blindAligned: number;
  knownAligned: number;
}

const meanOf = (outcomes: Outcome[], key: 'blind' | 'known' | 'blindAligned' | 'knownAligned'): number =>
  mean(outcomes.map((outcome) => outcome[key]));

const percent = (share: number): string => `${(100 * share).toFixed(0)}%`;

/** A failure gets less than this share of the true kernel's gain. */
const failedShare = 0.5;
const failed = ({ blindAligned, knownAligned }: Outcome): boolean => blindAligned < failedShare * knownAligned;

function printGains(outcomes: Outcome[]): void {
  const kinds = [...new Set(outcomes.map(({ kind }) => kind)), 'all'];
  printTable(
    ['blur', 'model right', 'gain, dB', 'true kernel', 'share', 'share, aligned', 'least gain'],
    kinds.map((kind) => {
      const some = outcomes.filter((outcome) => kind === 'all' || outcome.kind === kind);
      return [
        kind,
        `${some.filter((outcome) => outcome.model === outcome.kind).length} of ${some.length}`,
        meanOf(some, 'blind'),
        meanOf(some, 'known'),
        percent(meanOf(some, 'blind') / meanOf(some, 'known')),
        percent(meanOf(some, 'blindAligned') / meanOf(some, 'knownAligned')),
        Math.min(...some.map(({ blind }) => blind)),
      ];
    }),
  );
  console.log('Targets: for shake an aligned share of at least 85%, and no gain under -0.1 dB.\n');
}

function printConfidence(outcomes: Outcome[]): void {
  const found = outcomes.filter(({ model }) => model !== 'none');
  const bands = [
    [0, 0.5],
    [0.5, 0.8],
    [0.8, 1],
  ];
  printTable(
    ['confidence', 'pictures', 'failures', 'gain, dB'],
    bands.map(([from, to]) => {
      const some = found.filter(({ confidence }) => confidence > from && confidence <= to);
      const gain = some.length > 0 ? meanOf(some, 'blind') : '';
      return [`${from} to ${to}`, String(some.length), String(some.filter(failed).length), gain];
    }),
  );
  printTable(
    ['failure', 'model', 'confidence', 'gain, dB', 'true kernel'],
    outcomes.filter(failed).map(({ name, model, confidence, blind, known }) => [name, model, confidence, blind, known]),
  );
}

export async function run(data: string): Promise<void> {
  const outcomes: Outcome[] = [];
  for await (const { name, kind, size, psf, sharp, blurred } of blindCases(data)) {
    const truth = greyOf(sharp);
    const aligned = (image: Image): number => decibels(levinError(greyOf(image), truth));
    const [before, beforeAligned] = [psnr(blurred, sharp), aligned(blurred)];
    const { image, blur } = await deblur(blurred, { threads: 1 });
    const known = await deconvolve(blurred, psf, { threads: 1 });
    outcomes.push({
      name: `${name}, ${size.toFixed(0)} px of ${kind}`,
      kind,
      model: blur.model,
      confidence: blur.confidence,
      blind: psnr(image, sharp) - before,
      known: psnr(known, sharp) - before,
      blindAligned: aligned(image) - beforeAligned,
      knownAligned: aligned(known) - beforeAligned,
    });
  }
  printGains(outcomes);
  printConfidence(outcomes);
}
