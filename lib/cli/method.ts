// The flags for the options of `deconvolve`.
import { type Command, Option } from 'commander';
import type { CheckedImage } from '../core/image.js';
import { allocate } from '../core/samples.js';
import type { DeconvolveOptions, Image } from '../index.js';
import { checkRestoreOptions } from '../restore/options.js';
import { openPicture } from './pictures.js';
import type { Session } from './terminal.js';
import { notNegative, positive, positiveInteger } from './values.js';

const methods = ['auto', 'wiener', 'inverse', 'richardson-lucy', 'tv', 'direct'];
const boundaries = ['unknown', 'reflect', 'periodic', 'zero'];

const methodOptions = (): Option[] => [
  new Option('--method <name>', 'how to restore; auto when left out').choices(methods),
  new Option('--strength <factor>', 'above 1 is crisper and noisier, below 1 smoother').argParser(positive),
  new Option('--noise <sigma>', "the noise, in the samples' units (default: estimated)").argParser(notNegative),
  new Option('--boundary <kind>', 'what lies past the frame').choices(boundaries),
  new Option('--linear-light', 'restore an sRGB picture in linear light'),
  new Option('--mask <file>', 'a picture that is black where pixels are dead or missing'),
  new Option('--no-normalize', 'do not scale the PSF to sum 1'),
  new Option('--tile-size <pixels>', 'the largest side of a tile; smaller needs less memory').argParser(
    positiveInteger,
  ),
  new Option('--snr <ratio>', 'wiener, inverse: signal power over noise power').argParser(positive),
  new Option('--cutoff <frequency>', 'wiener, inverse: remove all past this, in cycles per pixel').argParser(positive),
  new Option('--iterations <n>', 'richardson-lucy, tv: the number of rounds').argParser(positiveInteger),
  new Option('--no-accelerate', 'richardson-lucy: plain rounds, without momentum'),
  new Option('--tv <weight>', 'richardson-lucy: a total-variation term, such as 0.002').argParser(notNegative),
  new Option('--weight <weight>', 'tv: the weight of total variation').argParser(positive),
];

export function addMethodFlags(command: Command): Command {
  command.optionsGroup('Restoring:');
  for (const option of methodOptions()) command.addOption(option);
  return command;
}

/** The options that were typed, but for the mask. Those that do not suit the method are refused. */
export function typedOptions(command: Command): DeconvolveOptions {
  const names = [...methodOptions().map((option) => option.attributeName()), 'white'];
  const typed = names.filter((name) => name !== 'mask' && command.getOptionValueSource(name) === 'cli');
  const options = Object.fromEntries(typed.map((name) => [name, command.getOptionValue(name)]));
  checkRestoreOptions(options, {});
  return options;
}

/** Editors save a mask in colour and with alpha. A pixel counts unless it is black or transparent. */
function maskOf({ data, width, height, channels }: CheckedImage): Image {
  const mask = allocate(Uint8Array, width * height);
  for (let pixel = 0, at = 0; pixel < mask.length; pixel++, at += channels) {
    const isLit = data[at] > 0 || (channels > 2 && (data[at + 1] > 0 || data[at + 2] > 0));
    mask[pixel] = Number(isLit && (channels % 2 === 1 || data[at + channels - 1] > 0));
  }
  return { data: mask, width, height };
}

export async function loadMask(path: string, session: Session): Promise<Image> {
  return maskOf((await openPicture(path, session)).image);
}
