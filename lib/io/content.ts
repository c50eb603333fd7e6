// What is to be written: bytes that are at hand, bytes that are made as they are written, or a folder.
import { constants } from 'node:buffer';
import { allocate } from '../core/allocate.js';
import { DeblurError } from '../core/errors.js';
import { sum } from '../core/helpers.js';
import { unsupported } from './errors.js';

/** Bytes whose number is known before they are made. */
export interface Stream extends AsyncIterable<Buffer> {
  length: number;
}

export type Part = Buffer | Stream;

export interface Folder {
  /** Fills a folder that is new and empty. */
  writeInto(path: string, signal?: AbortSignal): Promise<void>;
  /** Where it is made, before it is moved into place. Default: the folder that it goes in. */
  staging?: string;
}

/** A file is in parts, since Node 20's Buffers end at 4 GiB. */
export type Content = Buffer | Part[] | Folder;

export const isFolder = (content: Content | string): content is Folder =>
  typeof content === 'object' && 'writeInto' in content;

export const lengthOf = (parts: Part[]): number => sum(parts.map(({ length }) => length));

export const streamOf = (length: number, chunks: () => AsyncIterator<Buffer>): Stream => ({
  length,
  [Symbol.asyncIterator]: chunks,
});

export const needsPath = (name: string): DeblurError =>
  unsupported(name, 'OME-Zarr is a folder of files, so it needs a path; give one, or another format');

export function partsOf(content: Content, name: string): Part[] {
  if (isFolder(content)) throw needsPath(name);
  return Array.isArray(content) ? content : [content];
}

export async function* chunksOf(parts: Part[]): AsyncGenerator<Buffer, void> {
  for (const part of parts) yield* Buffer.isBuffer(part) ? [part] : part;
}

/** With all its bytes at hand. */
export async function gathered(content: Content): Promise<Content> {
  if (!Array.isArray(content)) return content;
  const chunks: Buffer[] = [];
  for await (const chunk of chunksOf(content)) chunks.push(chunk);
  return chunks;
}

export async function joined(content: Content, name: string): Promise<Buffer> {
  if (Buffer.isBuffer(content)) return content;
  const parts = partsOf(content, name);
  const length = lengthOf(parts);
  if (length > constants.MAX_LENGTH)
    throw new DeblurError('LIMIT_EXCEEDED', `${name}: ${length} bytes are more than a Buffer holds; write a file`);
  const all = Buffer.from(allocate(ArrayBuffer, length));
  let at = 0;
  for await (const chunk of chunksOf(parts)) at += chunk.copy(all, at);
  return all;
}
