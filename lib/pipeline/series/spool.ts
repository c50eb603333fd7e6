// Where restored pieces wait. The type of a file's samples is known only when all are done, and a file is written in its own order.
import { randomUUID } from 'node:crypto';
import { readFile, rename, stat, statfs, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { DeblurError } from '../../core/errors.js';
import { mebibyte } from '../../core/memory.js';
import { type Box, type Size, voxelsIn } from '../../io/box.js';
import { notRead, piecesOf, writeFailure } from '../../io/files.js';
import { extentOf, regionIn } from '../../io/lazy.js';
import { heldArrays } from '../../io/sample-types.js';
import { fromArrays, type Planes, planeByPlane } from '../../io/series.js';
import type { Outcome, Restored } from './piece.js';
import type { Plan } from './plan.js';

export interface Spool {
  /** Nothing, until one has been put. */
  plan(): Promise<Plan | undefined>;
  putPlan(plan: Plan): Promise<void>;
  /** Nothing, for a piece that is still to do. */
  outcome(index: number): Promise<Outcome | undefined>;
  put(index: number, restored: Restored): Promise<void>;
  /** A box of a piece that has this shape. */
  read(index: number, shape: Size & { channels: number }, box: Box): ReturnType<Planes['read']>;
}

export function spoolInMemory(): Spool {
  const pieces: Restored[] = [];
  let held: Plan | undefined;
  return {
    plan: async () => held,
    async putPlan(plan) {
      held = plan;
    },
    outcome: async (index) => pieces[index]?.outcome,
    async put(index, restored) {
      pieces[index] = restored;
    },
    read: (index, shape, box) => fromArrays([pieces[index].data], shape)(0, 0, box),
  };
}

/** Refuses work whose pieces the disk cannot hold, before it is spent. */
export async function checkSpace(folder: string, bytes: number, name: string): Promise<void> {
  const { bavail = 0, bsize = 0, blocks = 0 } = await statfs(folder).catch(() => ({}) as Record<string, number>);
  if (blocks === 0 || bavail * bsize >= bytes) return;
  const [needed, free] = [bytes, bavail * bsize].map((amount) => Math.round(amount / mebibyte));
  throw new DeblurError(
    'WRITE_FAILED',
    `${name}: its pieces and its result need ${needed} MiB on the disk, and ${free} are free`,
  );
}

/** A piece's file ends with where its samples end. Its outcome lies between. */
const footLength = 6;

/**
 * A file for the plan and one for each piece, whose names start with `key`. Each appears whole, so any number of processes may
 * fill the folder, and any may be killed.
 */
export function spoolIn(folder: string, key: string): Spool {
  const pathOf = (part: number | 'plan'): string => join(folder, `${key}.${part}`);
  const write = async (part: number | 'plan', parts: Buffer[]): Promise<void> => {
    const temporary = join(folder, randomUUID());
    try {
      await writeFile(temporary, parts);
      await rename(temporary, pathOf(part));
    } catch (cause) {
      throw await writeFailure(pathOf(part), cause);
    }
  };
  const open = async (index: number) => {
    const path = pathOf(index);
    const file = extentOf(
      path,
      await stat(path, { bigint: true }).catch((cause) => Promise.reject(notRead(path, cause))),
    );
    const foot = file.length - footLength;
    return { file, foot, end: file.subarray(foot, file.length).readUIntLE(0, footLength) };
  };
  // What a crash left half written is done again.
  const orNothing = <T>(read: Promise<T>): Promise<T | undefined> => read.catch(() => undefined);
  return {
    plan: () => orNothing(readFile(pathOf('plan')).then(deserialize)),
    putPlan: (plan) => write('plan', [serialize(plan)]),
    outcome: (index) => orNothing(open(index).then(({ file, end, foot }) => deserialize(file.subarray(end, foot)))),
    put(index, { data, outcome }) {
      const foot = Buffer.alloc(footLength);
      foot.writeUIntLE(data.byteLength, 0, footLength);
      return write(index, [...piecesOf(data), serialize(outcome), foot]);
    },
    async read(index, shape, box) {
      const { file, end } = await open(index);
      const { width, height, channels } = shape;
      const pixel = end / voxelsIn(shape);
      const read = planeByPlane(async (_, slice, __, region) => {
        const bytes = await regionIn(file, { start: slice * height * width * pixel, width, pixel }, region);
        return new heldArrays[pixel / channels](bytes.buffer);
      });
      return read(0, 0, box);
    },
  };
}
