// A blur that is given is loaded once, and then made to fit each picture or stack.
import { DeblurError } from '../core/errors.js';
import { runJob } from '../core/job.js';
import { pickChannels } from '../core/volume.js';
import { averaged, type StoredPsf } from '../io/psf/stored.js';
import { type Blur, isBlur } from '../psf/blur.js';
import { isField } from '../psf/check.js';
import { measurePsf } from '../survey/measure-psf.js';
import { channelsOf, type KnownBlur } from './known.js';
import { ofLens } from './lens.js';
import { isPoints, namesFile, type Points, pointsNamed, shapeNamed } from './named-blur.js';
import type { GivenBlur, OneBlur, Settings } from './options.js';
import { loadPsfFile, onGridOf } from './psf-file.js';
import { type Run, type Subject, stepOf } from './run.js';

function asItIs(blur: OneBlur | Blur): KnownBlur {
  if (isBlur(blur)) return { isDeep: false, blur, of: async () => [blur.field ?? blur.psf] };
  return { isDeep: 'slices' in blur && blur.slices > 1, of: async () => [blur] };
}

/** Each channel is measured alone, since the PSF changes with the wavelength. */
function ofPoints({ kind, at: places }: Points, { restoring, grid }: Settings): KnownBlur {
  const { white, missing } = restoring as { white?: number; missing?: number };
  const of = async ({ name, source, box }: Subject, run: Run): Promise<OneBlur[]> => {
    const { left = 0, top = 0, front = 0 } = box ?? {};
    const at = places?.map(({ x, y, z }) => ({ x: x - left, y: y - top, z: z === undefined ? z : z - front }));
    if (at?.some(({ x, y, z = 0 }) => Math.min(x, y, z) < 0 || x >= source.width || y >= source.height))
      throw new DeblurError(
        'INVALID_OPTION',
        `${name}: the ${kind} that psf points at must lie in the frame, and in a large frame near one another`,
      );
    const { height, slices = 1, channels } = source;
    const count = channelsOf(source);
    const found: OneBlur[] = [];
    for (let channel = 0; channel < count; channel++) {
      const wanted = count < channels ? [channel, count] : [channel];
      const one =
        count === 1
          ? source
          : await runJob({}, (job) => pickChannels(job, { ...source, height: height * slices }, wanted));
      const picture = { ...one, height };
      const options = { white, missing, ...stepOf(run, channel, count).job };
      found.push(await (grid ? measurePsf(picture, { ...options, grid }) : measurePsf(picture, { ...options, at })));
    }
    return found;
  };
  return { isDeep: kind === 'beads', around: places?.[0], of };
}

async function ofFile(path: string, settings: Settings, files: Run['files']): Promise<KnownBlur> {
  const blurs = await loadPsfFile(path, settings, files);
  if (isBlur(blurs[0]) || isField(blurs[0])) return asItIs(blurs[0]);
  const stored = blurs as StoredPsf[];
  const of = async (subject: Subject, run: Run): Promise<OneBlur[]> => {
    const { source } = subject;
    const count = channelsOf(source);
    const psfs = onGridOf(path, stored, subject, settings, run.files);
    const [{ data, width, height, slices = 1 }] = psfs;
    if (!source.slices && count === 3 && slices === 3 && psfs.length === 1) {
      run.files.onWarning(`${path}: its three planes are taken as red, green and blue`);
      return [0, 1, 2].map((colour) => ({
        data: data.subarray(colour * width * height, (colour + 1) * width * height),
        width,
        height,
      }));
    }
    if (count > 1 || psfs.length === 1) return psfs;
    run.files.onWarning(`${path}: the picture has one channel, so the PSF's colours were averaged`);
    return [averaged(psfs)];
  };
  return { isDeep: ![1, 3].includes(stored[0].slices ?? 1), of };
}

async function load(blur: GivenBlur, settings: Settings, files: Run['files']): Promise<KnownBlur> {
  if (typeof blur !== 'string') return asItIs(blur);
  if (isPoints(blur)) return ofPoints(pointsNamed(blur), settings);
  if (namesFile(blur)) return ofFile(blur, settings, files);
  const built = shapeNamed(blur)();
  return 'data' in built ? asItIs(built) : ofLens(settings, built);
}

/** The blur that `psf` or the optics give, if it is there. */
export async function loadKnownBlur(settings: Settings, files: Run['files']): Promise<KnownBlur | undefined> {
  if (!settings.psf && (settings.optics || settings.refinePsf)) return ofLens(settings);
  const each: KnownBlur[] = [];
  for (const blur of settings.psf ?? []) each.push(await load(blur, settings, files));
  if (each.length < 2) return each[0];
  if (each.some(({ blur }) => blur))
    throw new DeblurError('INVALID_PSF', 'A blur that was found is of a whole picture, and cannot serve one channel');
  const of = async (subject: Subject, run: Run): Promise<OneBlur[]> => {
    const count = channelsOf(subject.source);
    if (count !== each.length) {
      throw new DeblurError(
        'INVALID_PSF',
        `${subject.name}: it has ${count} channels, but ${each.length} PSFs were given`,
      );
    }
    const found: OneBlur[] = [];
    for (const [channel, known] of each.entries()) {
      const all = await known.of(subject, stepOf(run, channel, count));
      found.push(all[channel] ?? all[0]);
    }
    return found;
  };
  return { isDeep: each.some(({ isDeep }) => isDeep), around: each.find(({ around }) => around)?.around, of };
}
