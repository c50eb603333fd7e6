// With a server behind it, the page opens and saves whatever the command line does.
import { messageOf } from '../../core/errors.js';
import { type Files, type NamedFile, type Picture, pack, unpack, type Warned } from '../files.js';
import { browserFiles } from './browser-files.js';

const key = new URLSearchParams(location.search).get('key');
export const isServed = key !== null;

async function ask<Answer>(what: keyof Files | 'given', question?: object): Promise<Answer> {
  const request = { method: 'POST', body: pack(question) };
  const response = await fetch(`${encodeURIComponent(key ?? '')}/${what}`, request).catch(() => undefined);
  if (!response?.ok) throw new Error('The server of this address has stopped. Run deblur ui again.');
  const { answer, failure } = unpack(await response.arrayBuffer()) as { answer: Answer; failure?: string };
  if (failure) throw new Error(failure);
  return answer;
}

const throughServer: Files = {
  readPicture: (file) => ask('readPicture', file),
  readPsfs: (file) => ask('readPsfs', file),
  encode: (result) => ask('encode', result),
};

export const files = isServed ? throughServer : browserFiles;

/** The picture that the command named. */
export const givenPicture = async (): Promise<Warned<Picture> | undefined> => (isServed ? ask('given') : undefined);

export async function contentsOf(file: File): Promise<NamedFile> {
  const bytes = await file.arrayBuffer().catch((error) => {
    throw new Error(`${file.name}: cannot be read: ${messageOf(error)}`);
  });
  if (bytes.byteLength === 0) throw new Error(`${file.name}: the file is empty`);
  return { name: file.name, bytes: new Uint8Array(bytes) };
}
