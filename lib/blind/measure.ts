// What is known of a candidate. All are measured alike: on the same windows, by a trial restoration and by their evidence.
import { mean, quantile, sum } from '../core/helpers.js';
import { boundsOf, type Region } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { Trial } from '../core/operations.js';
import { isCurved } from '../core/tone.js';
import { typicalOf } from '../psf/blur.js';
import { isUniform, sampleField, turned } from '../psf/field.js';
import { spreadOf } from '../psf/kernel.js';
import type { KernelField } from '../psf/types.js';
import { logRatio, rehearse, tryOut } from '../restore/trial.js';
import { type Candidate, isFromPoints } from './candidate.js';
import type { Frame } from './frame.js';
import { weighAcross } from './shake/across.js';
import { weighKernels } from './shake/evidence.js';
import { crispMeasuring } from './shake/recipes.js';

/** A trial's window has this side, or more in steps of √2 until it holds so many kernels. */
const trialSide = { least: 160, inKernels: 2 };
const rehearsalSide = { least: 226, inKernels: 2.5 };
/** Evidence is weighed where the measured blur is so many pixels across, and no kernel's frame is wider than so many. */
const coarse = { size: 9, mostSide: 36 };
const fine = { size: 28, mostSide: 80 };
/** No kernel explains a picture better than this share of its range, however clean it is. */
const leastNoise = 0.0015;

const sideFor = ({ least, inKernels }: typeof trialSide, extent: number): number =>
  Math.round(least * Math.SQRT2 ** Math.max(0, Math.ceil(2 * Math.log2((inKernels * extent) / least))));

/** The quarters of the frame, or as many of them as have room for a window of this side. */
function quartersOf({ width, height }: Region, side: number): Region[] {
  const spans = (length: number): number[][] => {
    const half = Math.max(length >> 1, side);
    return length < 1.5 * side ? [[0, length]] : [0, length - half].map((start) => [start, half]);
  };
  return spans(height).flatMap(([top, down]) =>
    spans(width).map(([left, across]) => ({ left, top, width: across, height: down })),
  );
}

async function trySigns(job: Job, frame: Frame, { field, tone, blur }: Candidate, extent: number) {
  const side = sideFor(trialSide, extent);
  const windows = await Promise.all(quartersOf(frame.area, side).map((within) => frame.trialWindow({ side, within })));
  const tryAll = (each: KernelField): Promise<Trial[]> =>
    job.quiet.map(windows, (window, step) => tryOut(step, frame.survey, each, tone, window));
  const own = await tryAll(field);
  // Turned half round it has the same power spectrum. Only the right way round gathers a bent streak into a point.
  const reversed = blur.model === 'shake' ? await tryAll(turned(field)) : own;
  type Measure = (trial: Trial) => number;
  const ratio = (upper: Measure, lower: Measure): number => logRatio(sum(own.map(upper)), sum(own.map(lower)));
  const unevenness = (upper: Measure, lower: Measure): number =>
    Math.max(...own.map((trial) => logRatio(upper(trial), lower(trial)))) - ratio(upper, lower);
  const reversal = (measure: Measure): number =>
    Math.asinh(10 * logRatio(sum(reversed.map(measure)), sum(own.map(measure))));
  const [misfit, change]: Measure[] = [(trial) => trial.misfit, (trial) => trial.change];
  const detail: Measure = ({ data }) => data.power;
  const roughening = (name: keyof Trial['data']): number =>
    ratio(
      ({ scene }) => scene[name],
      ({ data }) => data[name],
    );
  const noise = (): number => Math.max(frame.plain.noise, leastNoise) ** 2;
  return {
    misfit: ratio(misfit, noise),
    misfitInChange: ratio(misfit, change),
    unevenMisfit: unevenness(misfit, change),
    change: ratio(change, detail),
    detail: ratio(detail, noise),
    roughening: roughening('variation'),
    unevenRoughening: unevenness(
      ({ scene }) => scene.variation,
      ({ data }) => data.variation,
    ),
    // A right kernel steepens the edges, and adds none.
    concentration: roughening('power') - 2 * roughening('variation'),
    newEdges: roughening('edges') - 0.7 * roughening('variation'),
    ringing: roughening('ripple') - roughening('variation'),
    undershoot: ratio((trial) => trial.undershoot + 0.003 * trial.change, change),
    overshoot: ratio((trial) => trial.overshoot + 0.003 * trial.change, change),
    reversedMisfit: reversal(misfit),
    reversedRoughness: reversal(({ scene }) => scene.variation),
    reversedRinging: reversal(({ scene }) => scene.ripple),
  };
}

async function rehearsalSigns(job: Job, frame: Frame, { field, tone }: Candidate, extent: number) {
  const window = await frame.trialWindow({ side: sideFor(rehearsalSide, extent), within: boundsOf(frame.plain.grey) });
  const { data, scene, misfit, change, undershoot, overshoot, noise } = await rehearse(
    job,
    frame.survey,
    field,
    tone,
    window,
  );
  const roughening = (name: keyof Trial['data']): number => logRatio(scene[name], data[name]);
  return {
    solverNoise: Math.log(noise),
    solverMisfit: logRatio(misfit, change),
    solverChange: logRatio(change, data.power),
    solverRoughening: roughening('variation'),
    solverConcentration: roughening('power') - 2 * roughening('variation'),
    solverRinging: roughening('ripple') - roughening('variation'),
    solverOvershoot: logRatio(undershoot + overshoot + 0.003 * change, change),
  };
}

async function evidenceSigns(job: Job, frame: Frame, { field, tone }: Candidate, extent: number) {
  const { sharpness, reduction, region, window, survey } = frame;
  const factorFor = ({ size, mostSide }: typeof fine): number => Math.max(1, sharpness.size / size, extent / mostSide);
  const level = Math.max(0, Math.round(2 * Math.log2(factorFor(coarse) / reduction)));
  const leastLevel = 2 * Math.log2(Math.min(region.width, region.height) / reduction / 32);
  const across = await weighAcross(
    job.part(0, 0.7),
    frame,
    tone,
    Math.max(0, Math.min(level, Math.floor(leastLevel))),
    field,
  );
  const kernels = sampleField(field, survey.original, window, 1, 1);
  const [crisp] = await weighKernels(
    job.part(0.7, 1),
    await frame.part(tone),
    kernels,
    factorFor(fine),
    crispMeasuring,
  );
  const compressed = (nats: number): number => Math.asinh(20 * nats);
  return {
    evidence: compressed(mean(across)),
    leastEvidence: compressed(quantile(across, 0.1)),
    mostEvidence: compressed(quantile(across, 0.85)),
    shareAgainst: mean(across.map((nats) => Number(nats < 0))),
    crispEvidence: compressed(crisp),
  };
}

export async function measure(job: Job, frame: Frame, candidate: Candidate) {
  const { blur, field, tone, source, agreement = 1, spectrum } = candidate;
  const { area, content, sharpness } = frame;
  const kernel = typicalOf(field);
  const [spread, extent] = [Math.max(spreadOf(kernel), 0.3), Math.max(field.width, field.height)];
  const typicalTap = sum(kernel.data.map((tap) => tap * tap));
  const noise = await frame.survey.noise();
  return {
    ...(await trySigns(job, frame, candidate, extent)),
    ...(await rehearsalSigns(job, frame, candidate, extent)),
    ...(await evidenceSigns(job, frame, candidate, extent)),
    spread: Math.log(spread),
    // A thin path keeps more of the scene than a haze does.
    thickness: -Math.log(spread * typicalTap),
    haze: sum(kernel.data.filter((tap) => tap < 0.15 * typicalTap)),
    scarcity: Math.log(spread / Math.sqrt(Math.min(area.width * area.height, 600 ** 2))),
    pastMeasured: Math.log(spread / Math.max(sharpness.size, 1)),
    sharpness: sharpness.probability,
    overlays: Math.sqrt(frame.overlayShare),
    clipped: frame.clippedShare ** 0.25,
    grain: Math.tanh(logRatio(noise.coarse, noise.fine + noise.rounding)),
    contrast: Math.log1p(tone.contrast),
    disagreement: Math.sqrt(Math.max(0, 1 - agreement)),
    spectrum: Math.log1p(Math.max(0, spectrum?.score ?? 0)),
    zeros: spectrum?.depth ?? 0,
    isPage: Number(content === 'page'),
    isLights: Number(content === 'lights'),
    isFromCamera: Number(frame.isFromCamera),
    isCurved: Number(isCurved(tone)),
    isField: Number(!isUniform(field)),
    isLine: Number(blur.model === 'motion'),
    isDisk: Number(blur.model === 'defocus'),
    isGaussian: Number(blur.model === 'gaussian'),
    isFromPoints: Number(isFromPoints(candidate)),
    isPolished: Number(source === 'polished points'),
  };
}

export type Signs = Awaited<ReturnType<typeof measure>>;
