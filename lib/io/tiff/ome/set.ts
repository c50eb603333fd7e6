// An OME set: files of one folder that name each other, and know each other by UUIDs.
import { lstat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { isTiff } from '../../directory.js';
import { unsupported } from '../../errors.js';
import type { NamedBytes } from '../../files.js';
import { loaded, openLazily } from '../../lazy.js';
import { directoriesOf } from '../pages.js';
import { omeDescription } from './xml.js';

export interface Member {
  fileName: string;
  uuid: string;
}

/** A companion file is the XML alone. */
export const xmlOf = (file: NamedBytes): string =>
  isTiff(file.bytes)
    ? (omeDescription(directoriesOf(file)[0] ?? new Map()) ?? '')
    : file.bytes.toString('utf8', 0, 2 ** 28);

/** A set may have thousands of files, so little is kept of each. */
async function openMember(path: string, signal?: AbortSignal): Promise<NamedBytes> {
  const file = await openLazily(path, 16);
  return isTiff(file.bytes) ? file : loaded(file, signal);
}

/**
 * Another file of the set. What a file says must not reach any other: so it is a plain file of the same folder, and not a
 * link, and it holds the UUID that was given for it. One that does not is refused in the same words as one that is not there.
 */
export async function loadMember(
  file: NamedBytes,
  { fileName, uuid }: Member,
  signal?: AbortSignal,
): Promise<NamedBytes> {
  const own = basename(fileName.replaceAll('\\', '/'));
  const needs = `it is part of an OME set, and needs '${own.slice(0, 255).replace(/\p{Cc}/gu, '?')}'`;
  if (!file.path) throw unsupported(file.name, `${needs}; give its path, so that the other files can be found`);
  const path = join(dirname(file.path), own);
  const isPlain = /^urn:uuid:./.test(uuid) && (await lstat(path).catch(() => undefined))?.isFile();
  const member = isPlain ? await openMember(path, signal) : undefined;
  const xml = member ? xmlOf(member) : '';
  if (member && [`"${uuid}"`, `'${uuid}'`, `>${uuid}<`].some((form) => xml.includes(form))) return member;
  throw unsupported(file.name, `${needs} of the same set in its folder`);
}
