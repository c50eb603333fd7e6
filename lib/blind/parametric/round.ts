import type { Job } from '../../core/job.js';
import { distinct, type Fit, type FitSettings, fitSpectrum, type Guess, noRival, type Spectrum } from './fit.js';

/**
 * Each scan begins at `from` and grows by `ratio`, finely enough that some start lies in the valley of the truth. Its
 * `keep` best go on to the whole spectrum. `across` is the blur's width for a size of 1.
 */
const scans = {
  defocus: { from: 1.2, ratio: 1.1, keep: 2, across: 2 },
  gaussian: { from: 0.4, ratio: 1.6, keep: 1, across: 6 },
};

/** Enough to reach the floor of a valley, if not its lowest point. */
const scanSteps = 6;

/** The round blurs of one model, up to `widest` pixels across, best first. The scan sees only the mean of each circle. */
export async function fitRound(
  job: Job,
  spectrum: Spectrum,
  model: keyof typeof scans,
  widest: number,
  settings: FitSettings,
): Promise<Fit[]> {
  const { from, ratio, keep, across } = scans[model];
  const largest = widest / across;
  const starts: Guess[] = [];
  for (let size = from; size <= largest; size *= ratio) starts.push({ model, size, angle: 0 });
  const scanned = await fitSpectrum(job.part(0, 0.3), spectrum, starts, {
    prior: settings.prior,
    sectors: 1,
    steps: scanSteps,
    rivalCost: noRival,
  });
  const kept = distinct(scanned.filter(({ size }) => size <= largest)).slice(0, keep);
  const fits = await fitSpectrum(job.part(0.3, 1), spectrum, kept, settings);
  return distinct(fits.filter(({ size }) => size <= largest));
}
