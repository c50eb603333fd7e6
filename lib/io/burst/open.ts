// Files as the frames of a burst: pictures, folders of them, files of several, and videos.
import { mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { DeblurError } from '../../core/errors.js';
import { isRaw } from '../camera/raw.js';
import { isTiff } from '../directory.js';
import { fileError } from '../errors.js';
import { loadSource, type NamedBytes, notRead, statOf, systemReason } from '../files.js';
import { type ImageFormat, resultFormatOf } from '../formats.js';
import { kindOf } from '../kinds.js';
import { openLazily } from '../lazy.js';
import { isSeries, unzipped } from '../open.js';
import { type FileOptions, warnerFor } from '../options.js';
import { openImage } from '../read.js';
import { openAnimation, openPlanes } from './pages.js';
import type { Frame, Sequence } from './sequence.js';
import { isSer, openSer } from './ser.js';
import { openVideo, type Span } from './video.js';

/** A file's path, or its bytes. */
export type Item = string | NamedBytes;

export interface BurstFiles {
  /** Set if they are one picture, which is then no burst. */
  single?: Item;
  frames: Sequence;
  /** Of a frame that has been read. */
  nameOf(index: number): string;
  /** That of the file which a frame is from, or the one that stands for it. */
  formatOf(index: number): ImageFormat;
  /** The files, with folders listed. */
  names: string[];
  close(): Promise<void>;
}

/** One file. `sequence` is left out if it is one picture. */
interface Part {
  item: Item;
  name: string;
  sequence?: Sequence;
  format?: ImageFormat;
}

const byNumbers = new Intl.Collator('en', { numeric: true });

/** The pictures that lie in a folder itself, in the order of their numbers, but for the result. */
async function picturesIn(folder: string, output?: string): Promise<string[]> {
  const names = await readdir(folder).catch((cause) => Promise.reject(notRead(folder, cause)));
  const paths: string[] = [];
  for (const name of names.sort(byNumbers.compare)) {
    const path = join(folder, name);
    const isResult = output !== undefined && resolve(path) === resolve(output);
    if (!name.startsWith('.') && resultFormatOf(name) && !isResult && (await statOf(path))?.isFile()) paths.push(path);
  }
  if (paths.length === 0) throw new DeblurError('READ_FAILED', `${folder}: the folder holds no pictures`);
  return paths;
}

const whole = async (item: Item, signal?: AbortSignal): Promise<NamedBytes> =>
  typeof item === 'string' ? loadSource(item, signal) : item;

/** Reads no more of a file than tells what it is. `stored` gives the path of bytes, for FFmpeg. */
async function openPart(
  given: Item,
  span: Span,
  options: FileOptions,
  stored: (bytes: Buffer) => Promise<string>,
): Promise<Part> {
  const { signal } = options;
  const head = typeof given === 'string' ? await openLazily(given) : given;
  const { name, bytes } = head;
  // A pipe can be read only once.
  const item = head.path === undefined ? head : given;
  const [part, warn] = [{ item, name }, warnerFor(options, name)];
  if (bytes.length === 0) throw fileError(name, 'the file is empty');
  const kind = kindOf(bytes);
  const isZipped = bytes[0] === 0x1f && bytes[1] === 0x8b;
  const isVideo =
    !isSer(head) && (kind === 'video' || (!kind && !isZipped && !isSeries(head) && !resultFormatOf(name)));
  if (isVideo) return { ...part, sequence: openVideo(head.path ?? (await stored(bytes)), name, span, warn, signal) };
  if (span.from !== undefined || span.to !== undefined)
    throw new DeblurError('INVALID_OPTION', `from and to are times in a video, but ${name} has none`);
  if (isSer(head)) return { ...part, sequence: openSer(head, warn), format: 'tiff' };
  if (kind === 'gif' || kind === 'webp')
    return { ...part, sequence: await openAnimation(await whole(item, signal), options) };
  const file = isZipped ? await unzipped(await whole(item, signal), signal) : head;
  if (isRaw(file) || !isSeries(file)) return part;
  return {
    ...part,
    sequence: await openPlanes(file, options),
    format: isTiff(file.bytes) ? 'tiff' : (resultFormatOf(name) ?? 'tiff'),
  };
}

/** `output` is not taken for a frame when it lies in a folder of them. Each warning is given once. */
export async function openBurst(
  items: Item[],
  span: Span,
  output: string | undefined,
  given: FileOptions,
): Promise<BurstFiles> {
  const said = new Set<string>();
  const onWarning = (message: string): void =>
    void (said.has(message) || (said.add(message) && given.onWarning?.(message)));
  const options = { signal: given.signal, onWarning };
  let folder: string | undefined;
  const close = async (): Promise<void> => void (folder && (await rm(folder, { recursive: true, force: true })));
  const parts: Part[] = [];
  const stored = async (bytes: Buffer): Promise<string> => {
    try {
      folder ??= await mkdtemp(join(tmpdir(), 'deblur-'));
      await writeFile(join(folder, String(parts.length)), bytes);
      return join(folder, String(parts.length));
    } catch (cause) {
      throw new DeblurError(
        'WRITE_FAILED',
        `A video cannot be stored for FFmpeg in ${tmpdir()}: ${systemReason(cause)}`,
        { cause },
      );
    }
  };
  try {
    for (const item of items) {
      const isFolder = typeof item === 'string' && (await statOf(item))?.isDirectory();
      for (const each of isFolder ? await picturesIn(item, output) : [item])
        parts.push(await openPart(each, span, options, stored));
    }
  } catch (error) {
    await close();
    throw error;
  }

  /** The number of each part's first frame. */
  const starts: number[] = [];
  const partOf = (index: number): number =>
    Math.max(
      0,
      starts.findLastIndex((start) => start <= index),
    );
  async function* frames(): AsyncIterable<Frame> {
    let index = 0;
    for (const [place, part] of parts.entries()) {
      starts[place] = index;
      const opened = part.sequence ? undefined : await openImage(await whole(part.item, options.signal), options);
      part.format ??= opened?.format;
      for await (const frame of part.sequence?.() ?? [opened?.image as Frame]) {
        index++;
        yield frame;
      }
    }
  }
  return {
    single: parts.length === 1 && !parts[0].sequence ? parts[0].item : undefined,
    frames,
    nameOf(index) {
      const { name, sequence } = parts[partOf(index)];
      return sequence ? `${name}, frame ${index - starts[partOf(index)]}` : name;
    },
    formatOf: (index) => parts[partOf(index)].format ?? 'png',
    names: parts.map(({ name }) => name),
    close,
  };
}
