import { type Command, Option } from 'commander';
import { checkGrid } from '../blind/field/grid.js';
import { calibrateField, DeblurError, estimateField, type Image } from '../index.js';
import { writePsf } from '../io/index.js';
import { UsageError } from './failure.js';
import { addSessionFlags, checkPsfDestination, overwriteOption, whiteOption } from './flags.js';
import { checkDestinations } from './outputs.js';
import { openPicture } from './pictures.js';
import { inSession, printPath, type Session, type SessionFlags } from './terminal.js';
import { type Grid, grid, integerFrom } from './values.js';

interface Flags extends SessionFlags {
  output: string;
  grid: Grid;
  psfSize?: number;
  white?: number;
  blind?: boolean;
  overwrite?: boolean;
}

/** Room for the blur of a poor lens. A larger PSF takes longer, and needs more detail in the pictures. */
const defaultPsfSize = 21;

async function calibrate(inputs: string[], session: Session<Flags>): Promise<void> {
  const { output, grid, psfSize, white, blind, overwrite } = session.flags;
  if (!blind && inputs.length % 2 === 1) {
    throw new UsageError(`calibrate takes pairs, sharp then blurred, but got ${inputs.length} pictures; see --blind`);
  }
  if (!blind) checkGrid(grid, psfSize ?? defaultPsfSize, 'psfSize');
  checkPsfDestination(output, true);
  checkDestinations([output], inputs, overwrite);
  const images: Image[] = [];
  for (const input of inputs) images.push((await openPicture(input, session)).image);
  for (const [index, { width, height }] of images.entries()) {
    const model = blind ? 0 : index - (index % 2);
    if (width === images[model].width && height === images[model].height) continue;
    const wanted = `${images[model].width} × ${images[model].height}`;
    throw new DeblurError(
      'INVALID_IMAGE',
      `${inputs[index]}: it is ${width} × ${height}, but ${inputs[model]} is ${wanted}`,
    );
  }
  const field = await session.job(output, (job) => {
    const options = { ...grid, white, ...job };
    if (blind) return estimateField(images, { ...options, maxSize: psfSize });
    const pairs = images.filter((_, i) => i % 2 === 0).map((sharp, i) => ({ sharp, blurred: images[2 * i + 1] }));
    return calibrateField(pairs, { ...options, psfSize: psfSize ?? defaultPsfSize });
  });
  await writePsf(output, field, session.files);
  await printPath(output);
}

export function addCalibrateCommand(program: Command): void {
  addSessionFlags(program.command('calibrate'))
    .description('measure a lens as a field of PSFs, for --psf')
    .argument('<pictures...>', 'aligned pairs, each sharp picture before its blurred one')
    .requiredOption('-o, --output <file>', 'the field file to write, such as lens.json')
    .addOption(new Option('--grid <CxR>', 'the columns and rows of PSFs').argParser(grid).default(grid('3x3'), '3x3'))
    .option(
      '--psf-size <pixels>',
      `the most pixels across a PSF (default with pairs: ${defaultPsfSize})`,
      integerFrom(3),
    )
    .addOption(whiteOption())
    .option('--blind', 'the pictures are all blurred ones, taken through the same lens')
    .addOption(overwriteOption())
    .action((inputs: string[], flags: Flags) => inSession(flags, (session) => calibrate(inputs, session)));
}
