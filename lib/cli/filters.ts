// The commands that apply one function of the library to each picture.
import { type Command, Option } from 'commander';
import { type Aperture, aperture, downsample, type Image, type SharpenOptions, sharpen } from '../index.js';
import { inDepth } from '../pipeline/depth.js';
import { type Shape, shape, shapeForms } from '../pipeline/shapes.js';
import { addInputs, addOutputFlags, depthOption } from './flags.js';
import { pairFiles } from './outputs.js';
import { convertEach, type FileFlags, type Transform } from './pictures.js';
import { inSession, say } from './terminal.js';
import { above, positive, positiveInteger } from './values.js';

function filterEach(inputs: string[], flags: FileFlags, filter: Transform) {
  return inSession(flags, (session) => convertEach(pairFiles(inputs, flags), session, filter));
}

export function addSharpenCommand(program: Command): void {
  const command = addInputs(program.command('sharpen').description('undo a slight Gaussian blur, quickly'))
    .requiredOption('--sigma <pixels>', "the blur's standard deviation, such as 0.6", positive)
    .option('--passes <n>', 'how many times to apply the operator', positiveInteger)
    .addOption(new Option('--boundary <kind>', 'what lies past the frame').choices(['reflect', 'periodic', 'zero']));
  addOutputFlags(command)
    .addOption(depthOption())
    .action((inputs: string[], flags: FileFlags & SharpenOptions) => {
      const { sigma, passes, boundary, white, depth } = flags;
      return filterEach(inputs, flags, async (subject, job, format) => {
        const filter = async (source: Image) => ({
          after: await sharpen(source, { sigma, passes, boundary, white, ...job }),
        });
        return (await inDepth(subject, { depth, format, white }, say, filter)).after;
      });
    });
}

/** In output pixels. Wider lets less of other patterns fold down, and leaves more blur to be equalised. */
const notchWidth = 1.2;

/** Each takes the factor, which is the spacing of the new samples. */
const apertures: Record<string, Shape<(factor: number) => Aperture>> = {
  notch: {
    parameters: ['FREQUENCY', '[WIDTH]'],
    build: (frequency, width) => (spacing) =>
      aperture.notch({ spacing, frequency, width: width ?? notchWidth * spacing }),
  },
  rectangle: { parameters: ['WIDTH'], build: (width) => () => aperture.rectangle({ width }) },
  hamming: { parameters: ['WIDTH'], build: (width) => () => aperture.hamming({ width }) },
  gaussian: { parameters: ['SIGMA'], build: (sigma) => () => aperture.gaussian({ sigma }) },
};

interface DownsampleFlags extends FileFlags {
  factor: number;
  aperture?: (factor: number) => Aperture;
  equalize: boolean;
}

export function addDownsampleCommand(program: Command): void {
  const command = addInputs(program.command('downsample').description('make pictures smaller, without moiré'))
    .requiredOption('--factor <number>', 'input pixels to each output pixel, above 1', above(1))
    .option('--aperture <shape>', `${shapeForms(apertures)}, in input pixels`, (text) =>
      shape(text, apertures, '--aperture')(),
    )
    .option('--no-equalize', "leave the aperture's own blur in");
  addOutputFlags(command).action((inputs: string[], flags: DownsampleFlags) => {
    const { factor, equalize, white } = flags;
    const options = { factor, equalize, white, aperture: flags.aperture?.(factor) };
    return filterEach(inputs, flags, ({ source }, job) => downsample(source, { ...options, ...job }));
  });
}
