// The job from the files of a burst to one file.
import { basename } from 'node:path';
import { deblurNamed } from '../burst/deblur-burst.js';
import type { BurstResult } from '../burst/types.js';
import { DeblurError } from '../core/errors.js';
import type { Image } from '../core/image.js';
import type { BurstFiles } from '../io/burst/open.js';
import type { Frame } from '../io/burst/sequence.js';
import { encode } from '../io/encode.js';
import { formats } from '../io/formats.js';
import { runCodec } from '../io/options.js';
import { type BurstRecord, burstRecordOf, sizeOfPsf } from './burst-record.js';
import type { Caller, Made } from './caller.js';
import { asFloats, formatToHold, inDepth } from './depth.js';
import type { BurstSettings } from './options.js';
import { type PartRecord, recordOf } from './record.js';
import type { Run } from './run.js';

async function frameAt({ frames, names }: BurstFiles, wanted: number): Promise<Frame> {
  let index = 0;
  for await (const frame of frames()) if (index++ === wanted) return frame;
  throw new DeblurError('READ_FAILED', `${names[0]}: the frames changed while they were read`);
}

/** The result in the type of sample that its file is to have. */
async function restoreInDepth(
  files: BurstFiles,
  settings: BurstSettings,
  run: Run,
): Promise<BurstResult & { after: Image }> {
  const { reference, only, finish } = settings;
  const first = await runCodec(run.files, () => frameAt(files, 0));
  const subject = { name: files.names[0], source: first };
  const result = await inDepth(subject, settings, run.files.onWarning, async (source, white) => {
    async function* floats() {
      for await (const frame of files.frames()) yield await asFloats(frame);
    }
    const own = await deblurNamed<Image['data']>(source === first ? files.frames : floats, files.nameOf, {
      reference,
      only,
      finish,
      white,
      ...run.job,
    });
    return { ...own, after: own.image };
  });
  // Going back to integers brings the first frame's metadata along, of which only the type is wanted.
  const { sampleType, white } = result.after.metadata ?? {};
  const metadata = { ...result.image.metadata, ...(sampleType && { sampleType }), ...(white && { white }) };
  return { ...result, after: { ...result.after, metadata } };
}

function warnOfLeftOut({ frames, reference }: BurstRecord, isFollowed: boolean, warn: Run['files']['onWarning']): void {
  const names = frames.flatMap(({ use, name }) => (use === 'left out' ? [name] : []));
  const what = `${isFollowed ? 'what is in the box' : 'the scene'} of ${frames[reference].name}`;
  if (names.length > 5) warn(`${names.length} frames, from ${names[0]} on, do not show ${what}, and were left out`);
  else for (const name of names) warn(`${name}: it does not show ${what}, and was left out`);
}

/** `warnings` are those so far, and grow with `run`'s. */
export async function restoreBurst(
  files: BurstFiles,
  settings: BurstSettings,
  run: Run,
  warnings: string[],
  caller: Caller,
): Promise<Made> {
  const { after, ...result } = await restoreInDepth(files, settings, run);
  const { reference, tone, noise, frames, finish } = result;
  const burst = burstRecordOf(result, (index) => basename(files.nameOf(index)));
  warnOfLeftOut(burst, settings.only !== undefined, run.files.onWarning);
  const { psf } = frames[reference];
  const part: PartRecord = {
    verdict: 'solved',
    blur: { model: 'known', size: sizeOfPsf(psf) },
    method: 'auto',
    tone,
    noise,
    finish,
  };
  if (caller.needsSource) {
    const subject = {
      name: files.nameOf(reference),
      source: await runCodec(run.files, () => frameAt(files, reference)),
    };
    caller.onPrincipal?.(subject, { after, psfs: [psf], choices: [] });
  }
  const format = settings.format ?? formatToHold(after, files.formatOf(reference));
  if (formats[format].bits > 8) caller.checkSize?.(after.data.byteLength);
  // A file gets published, so its history names no other picture.
  const history = [
    ...(after.metadata?.history ?? []),
    JSON.stringify({ ...recordOf([part], []), frames: frames.length }),
  ];
  const { quality, white, output = 'The result' } = settings;
  const options = { ...run.files, format, quality, white };
  const content = await runCodec(run.files, () =>
    encode({ ...after, metadata: { ...after.metadata, history } }, options, output),
  );
  return { content, format, record: { ...recordOf([part], warnings), burst } };
}
