// What the fits learn from: simulated captures and real pairs. What is measured on each is kept in output/fit, so that a
// run can be stopped and resumed, or shared between processes. Delete a fit's folder there to measure afresh.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { allocateLike } from '../../lib/core/allocate.js';
import { takeImage } from '../../lib/core/image.js';
import { type Job, runJob } from '../../lib/core/job.js';
import { convolve, type Image, psf } from '../../lib/index.js';
import { readImage } from '../../lib/io/index.js';
import { type Survey, surveyImage } from '../../lib/survey/survey.js';
import { scorerFor } from '../../test/support/pairs.js';
import { type Capture, drawCapture, smallFrom } from './captures.js';

const folder = join(__dirname, '..', '..', 'output', 'fit');

export interface Example {
  name: string;
  /** The size of a real picture's blur is not known, and is NaN. */
  load(): Promise<Capture>;
}

export async function kept<T>(file: string, make: () => Promise<T>): Promise<T> {
  if (existsSync(file)) return deserialize(readFileSync(file));
  const value = await make();
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(`${file}.${process.pid}`, serialize(value));
  renameSync(`${file}.${process.pid}`, file);
  return value;
}

/** Those from `smallFrom` on are small, and so are quick to search. */
export const simulated = (data: string, count = smallFrom, first = 0, kind?: string): Example[] =>
  Array.from({ length: count }, (_, i) => ({
    name: String(first + i),
    load: () => kept(join(folder, 'captures', String(first + i)), () => drawCapture(data, first + i, kind)),
  }));

/** Every third picture of each folder is held out. It shares its scene with the rest. */
export function filesOf(
  data: string,
  kind: string,
  truthOf: (file: string, files: string[]) => string | undefined,
): Example[] {
  const files = readdirSync(join(data, kind))
    .filter((file) => /\.(png|jpg)$/.test(file))
    .sort();
  return files
    .flatMap((file) => (truthOf(file, files) ? [[file, truthOf(file, files) as string]] : []))
    .map(([file, truth], index) => ({
      name: `${kind}/${file}`,
      async load() {
        const [blurred, sharp] = await Promise.all([file, truth].map((name) => readImage(join(data, kind, name))));
        return { kind, isHeldOut: index % 3 === 2, blurred, sharp, size: Number.NaN };
      },
    }));
}

export function realPairs(data: string): Example[] {
  const twinOf = (file: string, files: string[]): string | undefined =>
    file.includes('sharp') ? undefined : files.find((name) => name.startsWith(`${file.split(/[_.]/)[0]}_sharp`));
  return [
    ...['kohler', 'night', 'text', 'defocus'].flatMap((kind) => filesOf(data, kind, twinOf)),
    ...filesOf(data, 'levin', (file) => (file.includes('blurred') ? file.replace('blurred', 'sharp') : undefined)),
    ...['auvers', 'bookshelf', 'parking_night', 'tequila'].flatMap((burst) =>
      filesOf(data, `bursts/${burst}`, () => `../${burst}_published.jpg`),
    ),
  ];
}

const borders: Record<string, number> = { kohler: 50, defocus: 50, night: 25, text: 20, levin: 15 };

/**
 * Scores, as `pairScore` does, any picture that lies as this one does. A burst's published result has its lens's softness,
 * so a picture may be softened to meet it.
 */
export function scorerOf(
  image: Image,
  { kind, sharp }: Pick<Capture, 'kind' | 'sharp'>,
): (like: Image, weights?: Float32Array) => Promise<number> {
  const isTwin = kind.startsWith('bursts');
  const score = scorerFor(image, sharp, isTwin ? 50 : (borders[kind] ?? 12));
  const soften = (like: Image): Promise<Image> => convolve(like, psf.gaussian({ sigma: 0.9 }), { threads: 1 });
  return async (like, weights) =>
    Math.max(score(like, weights), isTwin ? score(await soften(like), weights) : -Infinity);
}

export const scoreOf = (...[image, truth]: Parameters<typeof scorerOf>): Promise<number> =>
  scorerOf(image, truth)(image);

/** Fits restore the green alone, which gains as the luma of all three does in a third of the time. */
export function greenOf({ data, width, height, channels = 1 }: Image): Image {
  const green = allocateLike(data, width * height);
  for (let i = 0; i < green.length; i++) green[i] = data[channels * i + (channels > 2 ? 1 : 0)];
  return { data: green, width, height, channels: 1 };
}

export const onSurvey = <T>(image: Image, body: (job: Job, survey: Survey) => Promise<T>): Promise<T> =>
  runJob({ threads: 1 }, async (job) => body(job, await surveyImage(job, takeImage(image))));

export type Measured<T> = T & { name: string } & Pick<Capture, 'kind' | 'isHeldOut'>;

/** With `FIT_PART=2/3` a process measures the second of every three examples. With `0/1` it takes only what has been measured. */
export function isOwnPart(index: number): boolean {
  const [part, parts] = (process.env.FIT_PART ?? '1/1').split('/').map(Number);
  return index % parts === part - 1;
}

export async function measureAll<T>(
  fit: string,
  examples: Example[],
  measure: (capture: Capture) => Promise<T>,
): Promise<Measured<T>[]> {
  const all: Measured<T>[] = [];
  for (const [index, { name, load }] of examples.entries()) {
    const file = join(folder, fit, name);
    if (!isOwnPart(index) && !existsSync(file)) continue;
    all.push(
      await kept(file, async () => {
        const capture = await load();
        return { name, kind: capture.kind, isHeldOut: capture.isHeldOut, ...(await measure(capture)) };
      }),
    );
  }
  return all;
}

/** Writes fitted numbers into lib/, to four digits. `npm run format` then lays them out. */
export function saveWeights(path: string, weights: unknown): void {
  const rounded = (_: string, value: unknown): unknown =>
    typeof value === 'number' ? Number(value.toPrecision(4)) : value;
  writeFileSync(join(__dirname, '..', '..', 'lib', path), `${JSON.stringify(weights, rounded)}\n`);
}
