// What the page asks of whoever reads and writes files for it: the server of `deblur ui`, or else the browser.
import { decode, ExtensionCodec, encode } from '@msgpack/msgpack';
import type { CheckedImage } from '../core/image.js';
import type { StoredPsf } from '../io/psf/stored.js';
import type { Blur } from '../psf/blur.js';
import type { PsfField } from '../psf/types.js';

export interface NamedFile {
  name: string;
  bytes: Uint8Array;
}

/** An answer, and what was said on the way to it. */
export type Warned<T> = T & { warnings: string[] };

export interface Picture {
  /** As the command line would name it. */
  path: string;
  image: CheckedImage;
  /** That of a lossless file which holds its result, with the dot. */
  extension: string;
}

export interface Files {
  readPicture(file: NamedFile): Promise<Warned<Picture>>;
  readPsfs(file: NamedFile): Promise<Warned<{ psfs: StoredPsf[] | [PsfField | Blur] }>>;
  /** In the format that the name has. */
  encode(result: { name: string; image: CheckedImage }): Promise<Warned<{ bytes: Uint8Array }>>;
}

/** The page and its server speak MessagePack, in which these arrays keep their types. */
const extensionCodec = new ExtensionCodec();
for (const [type, Type] of [Uint16Array, Float32Array, Float64Array].entries()) {
  extensionCodec.register({
    type,
    encode: (value) =>
      value instanceof Type ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength) : null,
    decode: (bytes) => new Type(new Uint8Array(bytes).buffer),
  });
}

export const pack = (message: unknown): Uint8Array<ArrayBuffer> =>
  encode(message, { extensionCodec, ignoreUndefined: true });

export const unpack = (bytes: Uint8Array | ArrayBuffer): unknown => decode(bytes, { extensionCodec });
