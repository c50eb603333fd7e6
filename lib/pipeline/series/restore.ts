// The way of every stack and series: plan, restore each piece that is still to do, and write them as one file.
import { isDeepStrictEqual } from 'node:util';
import { sum } from '../../core/helpers.js';
import { type Box, boxOf, voxelsIn } from '../../io/box.js';
import { isFolder, needsPath } from '../../io/content.js';
import { checkHoldsStack } from '../../io/formats.js';
import { checkHoldsParts, encodeFrames } from '../../io/frames.js';
import { takeMetadata } from '../../io/metadata.js';
import { runCodec, warnerFor } from '../../io/options.js';
import { readChannels } from '../../io/series.js';
import type { Frames } from '../../io/stream.js';
import type { Caller, Made } from '../caller.js';
import { asksForCopy, storedOf } from '../contents.js';
import { historyOf } from '../history.js';
import { recordOf } from '../record.js';
import { partOf, type Run, stepOf } from '../run.js';
import { type Outcome, restorePiece } from './piece.js';
import { type Plan, piecesOf, planFor } from './plan.js';
import { type Done, framesOf, recordsOf } from './result.js';
import { roomToShow } from './room.js';
import { voxelsAround } from './scan.js';
import { type Shelf, shelfFor, spooledBytes } from './shelf.js';
import { checkSpace } from './spool.js';
import { readSubject } from './subject.js';
import { samplesIn, type Work } from './work.js';

/** The progress after the plan. */
export const plannedShare = 0.05;

const sizeOf = ({ pictures }: Work): number => sum(pictures.map((one) => samplesIn(one) * one.sampleBytes));

/** A Zarr is compressed, to a size that is not known. */
const resultBytes = (work: Work): number => (work.settings.format === 'zarr' ? 0 : sizeOf(work));

async function restorePieces(work: Work, { spool, folder }: Shelf, caller: Caller, run: Run): Promise<Done> {
  const said = new Set<string>();
  const tell = ({ warnings }: Plan | Outcome): void => {
    for (const message of warnings) if (!said.has(message) && said.add(message)) run.files.onWarning(message);
  };
  let plan = await spool.plan();
  if (!plan) {
    if (folder) await checkSpace(folder, spooledBytes(work) + resultBytes(work), work.file.name);
    plan = await planFor(work, caller.sharing !== undefined, partOf(run, 0, plannedShare));
    await spool.putPlan(plan);
  } else if (!caller.sharing) {
    // This is no part of the record, which is the same however often the work was interrupted.
    work.settings.onWarning?.(`${work.settings.output}: goes on from where it was interrupted`);
  }
  tell(plan);
  const pieces = piecesOf(work, plan);
  if (pieces.length > 1) await caller.sharing?.spread(pieces.length);
  const outcomes: Outcome[] = [];
  for (const [index, piece] of pieces.entries()) {
    const step = stepOf(partOf(run, plannedShare, 1), index, pieces.length);
    let outcome = await spool.outcome(index);
    if (!outcome) {
      const restored = await restorePiece(work, plan, piece, index === 0, step);
      await spool.put(index, restored);
      ({ outcome } = restored);
    }
    outcomes.push(outcome);
    tell(outcome);
    step.job.onProgress?.(1);
  }
  return { work, plan, pieces, outcomes, spool };
}

/** Shows the caller the first group's brightest frame, or as much of it as can be held twice. */
async function showPrincipal(
  { work, plan, outcomes }: Done,
  results: Frames[],
  caller: Caller,
  run: Run,
): Promise<void> {
  const [{ frames, recipe }] = plan.groups;
  const frame = recipe?.sample ?? frames[0];
  const series = work.pictures[frame.picture];
  const room = caller.needsSource ? roomToShow(series) : 2 ** 12;
  const around: Box = recipe?.sample.box ?? boxOf(series);
  const box = voxelsIn(around) <= room ? around : voxelsAround(around, room, series);
  const { name, source } = await readSubject(work, frame, box, run);
  const result = results[frame.picture];
  const data = await readChannels(result, frame.time, [0, series.channels], box, run.files.signal);
  const { blurs, choices } = outcomes[0];
  caller.onPrincipal?.(
    { name, source },
    { after: { ...source, data, metadata: result.metadata }, psfs: [], choices, ...blurs },
  );
}

/** `warnings` are those so far, and grow with `run`'s. */
export async function restoreSeries(work: Work, run: Run, warnings: string[], caller: Caller): Promise<Made> {
  const { file, pictures, settings } = work;
  const { output: name = 'The result', format = pictures[0].format } = settings;
  checkHoldsParts(pictures.length, format, name);
  checkHoldsStack(format, name);
  if (format === 'zarr' && settings.output === undefined) throw needsPath(name);
  caller.checkSize?.(sizeOf(work));
  const shelf = await shelfFor(work, caller.sharing?.open());
  try {
    const done = await restorePieces(work, shelf, caller, run);
    const [results, records] = [framesOf(done, run.files), recordsOf(done)];
    if (caller.onPrincipal) await showPrincipal(done, results, caller, run);
    const described = results.map((frames, picture) => {
      const own = records[picture];
      const parts = own.every((part) => isDeepStrictEqual(part, own[0])) ? own.slice(0, 1) : own;
      const history = historyOf(frames, recordOf(parts, warnings), settings, file.path);
      return { ...frames, metadata: takeMetadata({ ...frames, metadata: { ...frames.metadata, history } }) };
    });
    const isAsItWas =
      !done.outcomes.some(({ isChanged }) => isChanged) && format === pictures[0].format && !asksForCopy(settings);
    const content =
      (isAsItWas && storedOf(file, pictures)) ||
      (await runCodec(run.files, () =>
        encodeFrames(described, { ...settings, format }, name, warnerFor(run.files, name)),
      ));
    const { blur } = done.outcomes[0].blurs ?? {};
    return {
      content: isFolder(content) ? { ...content, staging: shelf.folder } : content,
      format,
      record: recordOf(records.flat(), warnings),
      ...(blur && { blur }),
      close: shelf.close,
    };
  } catch (error) {
    await shelf.close(error);
    throw error;
  }
}
