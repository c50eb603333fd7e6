// The PSF of a microscope, made to fit each picture or stack.
import { fitOptics } from '../blind/refine-psf.js';
import { DeblurError } from '../core/errors.js';
import { memoize } from '../core/helpers.js';
import { runJob } from '../core/job.js';
import { pickChannels } from '../core/volume.js';
import { statedOptics } from '../io/tiff/ome/optics.js';
import { identity } from '../psf/canvas.js';
import { depthsOf, drawMicroscope } from '../psf/microscope.js';
import { checkMicroscope, type MicroscopeOptions } from '../psf/optics.js';
import type { StackPsf } from '../psf/types.js';
import type { RestoreSettings } from '../restore/options.js';
import { channelsOf, type KnownBlur } from './known.js';
import { type Lens, lensOf, ofChannel } from './optics.js';
import type { OneBlur, Settings } from './options.js';
import { type Run, type Subject, stepOf } from './run.js';

/** The record tells the optics. */
export type LensPsf = StackPsf & { optics: MicroscopeOptions };

const isDeep = ({ source: { slices = 1 } }: Subject): boolean => slices > 1;

function gridOf(subject: Subject): Pick<MicroscopeOptions, 'pixelSize' | 'sliceSpacing' | 'slices'> {
  const { name, source } = subject;
  const { x, y, z } = source.metadata?.voxelSize ?? {};
  if (!x || !y || (!z && isDeep(subject)))
    throw new DeblurError('INVALID_OPTION', `${name}: it states no voxel size`, { remedy: 'voxel' });
  if (Math.abs(x / y - 1) > 0.01)
    throw new DeblurError('INVALID_IMAGE', `${name}: its pixels are ${x} × ${y} µm, and the model needs square ones`);
  // A picture is taken to be in focus.
  return isDeep(subject)
    ? { pixelSize: x, sliceSpacing: z as number }
    : { pixelSize: x, sliceSpacing: x / 100, slices: 1 };
}

async function refined(optics: MicroscopeOptions, subject: Subject, channel: number, settings: Settings, run: Run) {
  const { name, source, box } = subject;
  const { height, slices = 1 } = source;
  if (!isDeep(subject))
    throw new DeblurError('INVALID_IMAGE', `${name}: aberrations are fitted to a stack, but this is one picture`);
  const { background, white, missing } = settings.restoring as RestoreSettings;
  const one = await runJob({}, (job) => pickChannels(job, { ...source, height: height * slices }, [channel]));
  const part = optics.stackSlices && { depth: depthsOf(checkMicroscope(optics))(box?.front ?? 0) };
  const options = { background, white, missing, mask: subject.mask, ...run.job };
  return { ...optics, ...(await fitOptics({ ...one, height, slices }, { ...optics, ...part }, options)) };
}

/** With no `named` lens, such as `microscope:1.3,0.52,1.515`, the file's own is taken. The option `optics` goes before either. */
export function ofLens(settings: Settings, named?: Lens): KnownBlur {
  const { optics: typed = {}, refinePsf } = settings;
  const build = memoize(async (key: string): Promise<LensPsf> => {
    const optics = JSON.parse(key);
    return { ...(await runJob({ signal: settings.control.signal }, (job) => drawMicroscope(job, optics))), optics };
  });
  const of = async (subject: Subject, run: Run): Promise<OneBlur[]> => {
    const { name, source } = subject;
    const count = channelsOf(source);
    const lenses = statedOptics(name, (!named && source.metadata) || {}, count).map((stated, channel) => {
      const own = count > 1 ? `${name}, channel ${channel}` : name;
      if (!stated.isTransmitted)
        return lensOf({ ...named, ...ofChannel(typed, channel, count, name) }, stated, own, run.files.onWarning);
      run.files.onWarning(`${own}: it shows transmitted light, which is not deconvolved`);
      return undefined;
    });
    const stackSlices = typed.sampleIndex && isDeep(subject) ? (subject.frameSlices ?? source.slices) : undefined;
    const psfs: OneBlur[] = [];
    for (const [channel, lens] of lenses.entries()) {
      const nominal = lens && { ...lens, ...gridOf(subject), stackSlices };
      const optics =
        nominal && refinePsf
          ? await refined(nominal, subject, channel, settings, stepOf(run, channel, count))
          : nominal;
      psfs.push(optics ? await build(JSON.stringify(optics)) : identity());
    }
    return psfs.every((psf) => psf === psfs[0]) ? [psfs[0]] : psfs;
  };
  return { isDeep: true, of };
}
