import type { Command } from 'commander';
import { short } from '../core/helpers.js';
import { type BlurMeasure, measureBlur } from '../index.js';
import { failureOf } from './failure.js';
import { addInputs, jsonOption } from './flags.js';
import { type Input, inputsOf } from './inputs.js';
import { openPicture, type PageFlag } from './pictures.js';
import { inSession, print, printable, printJson, type Session, type SessionFlags } from './terminal.js';

interface Flags extends SessionFlags, PageFlag {
  json?: boolean;
}

const inWords = ({ size, sharp }: BlurMeasure): string =>
  size === 0 ? 'too flat or too small to measure' : `${short(size)} px, ${sharp ? 'sharp' : 'blurred'}`;

function scoreAll(inputs: string[], session: Session<Flags>): Promise<void> {
  const { json } = session.flags;
  const score = async ({ path: file }: Input): Promise<void> => {
    const { name, image } = await openPicture(file, session, session.flags);
    const measure = await session.job(name, (job) => measureBlur(image, job));
    await (json ? printJson({ file, ...measure }) : print(`${printable(name)}: ${inWords(measure)}`));
  };
  return session.each(inputsOf(inputs), score, async ({ path }, error, message) => {
    if (json) await printJson(failureOf(path, error, message));
  });
}

export function addScoreCommand(program: Command): void {
  addInputs(program.command('score').description('say how blurred pictures are, in pixels, without seeking the blur'))
    .addOption(jsonOption())
    .action((inputs: string[], flags: Flags) => inSession(flags, (session) => scoreAll(inputs, session)));
}
