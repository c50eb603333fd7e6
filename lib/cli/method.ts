// The flags for the options of `deconvolve`.
import { type Command, Option } from 'commander';
import type { RestoreFileOptions } from '../pipeline/options.js';
import { addFinishFlags, addToneFlags, onlyOption } from './flags.js';
import { opticsNames, typedOptics } from './optics.js';
import { anyNumber, notNegative, numberOrNan, positive, positiveInteger } from './values.js';

const methods = ['auto', 'wiener', 'inverse', 'richardson-lucy', 'tv', 'direct'];
const boundaries = ['unknown', 'reflect', 'periodic', 'zero'];

export function addMethodFlags(command: Command): Command {
  command
    .optionsGroup('Restoring:')
    .addOption(onlyOption())
    .addOption(new Option('--method <name>', 'how to restore; auto when left out').choices(methods))
    .option('--strength <factor>', 'above 1 is crisper and noisier, below 1 smoother', positive)
    .option('--noise <sigma>', "the noise, in the samples' units (default: estimated)", notNegative)
    .addOption(new Option('--boundary <kind>', 'what lies past the frame').choices(boundaries));
  return addToneFlags(addFinishFlags(command))
    .option('--mask <file>', 'a picture that is black where pixels are dead or missing')
    .option('--missing <value>', 'samples of this value were not measured, such as 0; NaN needs no flag', numberOrNan)
    .option('--background <level>', 'the camera offset or the sky (default: estimated)', anyNumber)
    .option('--no-normalize', 'do not scale the PSF to sum 1')
    .option('--tile-size <pixels>', 'the largest side of a tile; smaller needs less memory', positiveInteger)
    .addOption(
      new Option('--effort <level>', 'auto: best keeps more texture, and is slower').choices(['normal', 'best']),
    )
    .option('--snr <ratio>', 'wiener, inverse: signal power over noise power', positive)
    .option('--cutoff <frequency>', 'wiener, inverse: remove all past this, in cycles per pixel', positive)
    .option('--iterations <n>', 'richardson-lucy, tv: the number of rounds', positiveInteger)
    .option('--no-accelerate', 'richardson-lucy: plain rounds, without momentum')
    .option('--tv <weight>', 'richardson-lucy: a total-variation term, such as 0.002', notNegative)
    .option('--weight <weight>', 'tv: the weight of total variation', positive);
}

/** The flags that are not options of `restoreFile`, or not under their own names. */
const ownFlags = /^(output|outDir|format|quiet|json|report|redis|queue|savePsf|psf|channelPsf|limit\w+)$/;

/** The options of `restoreFile` that were typed. */
export function typedOptions(command: Command): RestoreFileOptions {
  const isTyped = (name: string): boolean =>
    !ownFlags.test(name) && !opticsNames.includes(name) && command.getOptionValueSource(name) === 'cli';
  return {
    ...Object.fromEntries(Object.entries(command.opts()).filter(([name]) => isTyped(name))),
    ...typedOptics(command),
  };
}
