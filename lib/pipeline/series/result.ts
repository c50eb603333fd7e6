// The restored pieces as the pictures that they are of, in the type that the file is to have.
import { allocate } from '../../core/allocate.js';
import { type Box, boxBy, cellsOver, copyShared, sharedBy, voxelsIn } from '../../io/box.js';
import { heldArrays, type Stored, typeToStore } from '../../io/sample-types.js';
import type { Frames } from '../../io/stream.js';
import { floatMetadata, keepsType, roundInto } from '../depth.js';
import type { PartRecord } from '../record.js';
import type { Run } from '../run.js';
import type { Outcome } from './piece.js';
import type { Piece, Plan } from './plan.js';
import type { Spool } from './spool.js';
import type { Work } from './work.js';

/** All the pieces of some work, when they have been restored. */
export interface Done {
  work: Work;
  plan: Plan;
  pieces: Piece[];
  outcomes: Outcome[];
  spool: Spool;
}

/** For each picture and time, the index of the first piece of each channel, or of them all. */
function startsOf({ work, pieces }: Done): number[][][] {
  const starts = work.pictures.map(({ times }) => Array.from({ length: times }, (): number[] => []));
  for (const [index, { picture, time, channel = 0 }] of pieces.entries()) starts[picture][time][channel] ??= index;
  return starts;
}

/** For each picture, those of its time points. */
export const recordsOf = (done: Done): PartRecord[][] =>
  startsOf(done).map((times) =>
    times.map((starts) => ({
      ...done.outcomes[starts[0]].part,
      ...(starts.length > 1 && { channels: starts.flatMap((index) => done.outcomes[index].choices) }),
    })),
  );

/** If one piece needs floats, all have them. Each sample is read from the spool when it is written. */
export function framesOf(done: Done, { onWarning }: Run['files']): Frames[] {
  const { work, plan, pieces, outcomes, spool } = done;
  const { file, pictures, settings } = work;
  const losses = outcomes.flatMap(({ loss }) => loss ?? []);
  const isWidened = settings.depth === 'float' || !keepsType(file.name, losses, settings, onWarning);

  return startsOf(done).map((starts, picture) => {
    const series = pictures[picture];
    const channels = series.channels / starts[0].length;
    const sampleBytes = isWidened ? Math.max(4, series.sampleBytes) : series.sampleBytes;
    const Held = heldArrays[sampleBytes];
    const own = {
      ...series.metadata,
      ...(outcomes[starts[0][0]].hasBand && { extraBands: series.metadata.extraBands || 1 }),
    };
    const metadata = isWidened ? floatMetadata(own) : own;

    const read = async (time: number, group: number, box: Box): Promise<Stored> => {
      const first = starts[time][group];
      const { cell } = plan.groups[pieces[first].group];
      const [columns, rows] = [Math.ceil(series.width / cell.width), Math.ceil(series.height / cell.height)];
      const data = allocate<Stored>(Held, voxelsIn(box) * channels);
      for (const { left, top, front } of cellsOver(box, cell)) {
        const index = first + ((front / cell.slices) * rows + top / cell.height) * columns + left / cell.width;
        const [{ kept }, { loss }] = [pieces[index], outcomes[index]];
        const part = sharedBy(kept, box);
        const within = boxBy((start, length) => [part[start] - kept[start], part[start] - kept[start] + part[length]]);
        const stored = await spool.read(index, { ...kept, channels }, within);
        const samples =
          loss && !isWidened ? await roundInto(allocate<Stored>(Held, stored.length), stored, loss.range) : stored;
        await copyShared({ data: samples, box: part }, { data, box }, channels);
      }
      return data;
    };
    return {
      ...series,
      metadata,
      sampleBytes,
      type: typeToStore(new Held(0), metadata),
      channelsPerPlane: channels,
      read,
    };
  });
}
