import type { Job } from '../../core/job.js';
import type { BlurFit, BlurGuess } from '../../core/operations.js';
import { distinct, type Fitting, fitSpectrum } from './fit.js';

/**
 * Each scan begins at `from` and grows by `ratio`, finely enough that some start lies in the valley of the truth. Its
 * best goes on to the whole spectrum. `across` is the blur's width for a size of 1.
 */
const scans = {
  defocus: { from: 1.2, ratio: 1.1, across: 2 },
  gaussian: { from: 0.4, ratio: 1.6, across: 6 },
};

/** Enough to reach the floor of a valley, if not its lowest point. */
const scanSteps = 6;

/** The best round blur of one model, up to `widest` pixels across. The scan sees only the mean of each circle. */
export async function fitRound(
  job: Job,
  fitting: Fitting,
  model: keyof typeof scans,
  widest: number,
): Promise<BlurFit | undefined> {
  const { from, ratio, across } = scans[model];
  const largest = widest / across;
  const starts: BlurGuess[] = [];
  for (let size = from; size <= largest; size *= ratio) starts.push({ model, size, angle: 0 });
  const scan = { ...fitting, sectors: 1, steps: scanSteps, rivalCost: Infinity };
  const scanned = distinct(await fitSpectrum(job.part(0, 0.3), scan, starts), largest);
  const kept = scanned.slice(0, 1).map(({ blur }) => blur);
  return distinct(await fitSpectrum(job.part(0.3, 1), fitting, kept), largest)[0];
}
