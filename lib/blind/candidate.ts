import type { Job } from '../core/job.js';
import type { Path, Trajectory } from '../core/operations.js';
import type { Tone } from '../core/tone.js';
import type { BlurModel } from '../psf/blur.js';
import type { KernelField } from '../psf/types.js';
import type { Frame } from './frame.js';

/** An explanation of the picture. One PSF is a field of one node, and no blur is a single tap. */
export interface Candidate {
  blur: BlurModel;
  field: KernelField;
  tone: Tone;
  /** The camera's, if the field was traced from it. */
  path?: Path | Trajectory;
  /** The scene that it was fitted to, or the spectrum. */
  source: 'edges' | 'points' | 'polished points' | 'spectrum';
  /** Up to 1: how alike two searches for it ended. */
  agreement?: number;
  /** Its log likelihood ratio on the spectrum, and how empty its zeros are there, from 0 to 1. */
  spectrum?: { score: number; depth: number };
}

export const isFromPoints = ({ source }: Candidate): boolean => source === 'points' || source === 'polished points';

export const showsLamps = ({ content }: Frame, candidate: Candidate): boolean =>
  content === 'lights' && isFromPoints(candidate);

/** What the judge expects of restoring with a candidate. */
export interface Score {
  /** In dB. */
  gain: number;
  confidence: number;
  /** Of the change, the share that is best kept. */
  share: number;
  strength: number;
}

/** `ranking` is the blurs so far, best first. */
export type Proposer = (job: Job, frame: Frame, ranking: (Candidate & Score)[]) => Promise<Candidate[]>;
