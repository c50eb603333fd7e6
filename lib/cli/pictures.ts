import { addAbortSignal } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { CheckedImage, Image } from '../core/image.js';
import { encode } from '../io/encode.js';
import { loadSource, type NamedBytes, writeAtomically } from '../io/files.js';
import { formatNamed, type ImageFormat } from '../io/formats.js';
import { type Header, readHeader } from '../io/header.js';
import { decode } from '../io/read.js';
import { UsageError } from './failure.js';
import type { OutputFlags, Task } from './outputs.js';
import { nameOf, print, printable, type Session, type SessionFlags, standardStream } from './terminal.js';

export interface PageFlag {
  page?: number;
}

/** The flags of a command that makes a picture of each picture. */
export type FileFlags = SessionFlags & PageFlag & OutputFlags;

export interface Picture extends NamedBytes {
  header: Header;
  image: CheckedImage;
}

async function load(input: string, signal: AbortSignal): Promise<NamedBytes> {
  if (input !== standardStream) return loadSource(input, signal);
  if (process.stdin.isTTY) throw new UsageError('it is a terminal; pipe a picture in, or name a file');
  return { name: nameOf(input), bytes: await buffer(addAbortSignal(signal, process.stdin)) };
}

export async function openPicture(input: string, session: Session, { page }: PageFlag = {}): Promise<Picture> {
  const file = await load(input, session.files.signal);
  const header = await readHeader(file, page);
  return { ...file, header, image: await decode(file, header, { ...session.files, page }) };
}

const formatOf = ({ format }: Header): ImageFormat | undefined => (format === 'heif' ? 'avif' : formatNamed(format));

/** Whether the input file can stand for its own pixels, which spares them a second lossy compression. */
function servesAsItIs({ header }: Picture, format: ImageFormat, { quality, page }: FileFlags): boolean {
  const isPlain = (header.orientation ?? 1) === 1 && header.space !== 'cmyk';
  return isPlain && format === formatOf(header) && quality === undefined && page === undefined;
}

/** Reads each task's picture, and writes what `transform` makes of it. `finish` runs once that is written. */
export function convertEach(
  tasks: Task[],
  session: Session<FileFlags>,
  transform: (picture: Picture) => Promise<{ image: Image; finish?: () => Promise<void> }>,
): Promise<void> {
  const { flags } = session;
  const inputs = tasks.map(({ input }) => input);
  return session.each(inputs, async (input, index) => {
    const { output, format: chosen, displacedFrom, refusal } = tasks[index];
    if (refusal) throw new UsageError(refusal);
    const picture = await openPicture(input, session, flags);
    const { image, finish } = await transform(picture);
    const format = chosen ?? formatOf(picture.header) ?? 'png';
    const options = { ...session.files, format, quality: flags.quality, white: flags.white };
    const isUntouched = image === picture.image && servesAsItIs(picture, format, flags);
    const toStream = output === standardStream;
    const bytes = isUntouched ? picture.bytes : await encode(image, options, toStream ? 'standard output' : output);
    if (toStream) await print(bytes);
    else await writeAtomically(output, bytes, session.files.signal);
    if (displacedFrom)
      session.files.onWarning(`${input}: written as ${output}, since another file needs ${displacedFrom}`);
    await finish?.();
    // The file is written, so a closed pipe here is no failure.
    if (!toStream) await print(printable(output)).catch(() => {});
  });
}
