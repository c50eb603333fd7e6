import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readImage, readVolume, restoreFile } from '../../lib/io/index.js';
import { failure } from '../support/files.js';
import files from '../support/fpack/files.json';

const filesOf = (name) => files[name].map((text) => gunzipSync(Buffer.from(text, 'base64')));

test.each(Object.keys(files).filter((name) => name !== 'Hcompress'))('%s is read as funpack gives it', async (name) => {
  const [packed, plain] = await Promise.all(filesOf(name).map((bytes) => readVolume(bytes)));
  const { metadata, ...samples } = plain;
  expect(packed).toMatchObject(samples);
  expect(packed.metadata.sampleType).toBe(metadata.sampleType);
});

test('the result is plain FITS, with the header that the picture had', async () => {
  const [packed, plain] = filesOf('Rice, 16 bits');
  const options = { psf: 'gaussian:1', method: 'wiener', depth: 'float' };
  const [ours, wanted] = [await restoreFile(packed, options), await restoreFile(plain, options)];
  const image = await readImage(ours.data);
  expect(image.data).toEqual((await readImage(wanted.data)).data);
  expect(ours.data.toString('latin1', 0, 2880)).toMatch(/^SIMPLE.*NAXIS1 += +37.*OBJECT += 'M 51/);
  expect(image.metadata.fits.cards.filter((card) => /^(Z|T[TF])/.test(card))).toEqual([]);
});

test('a method that is not read is named, and so is a tile that is damaged', async () => {
  await expect(readImage(filesOf('Hcompress')[0])).rejects.toMatchObject(
    failure('UNSUPPORTED_FORMAT', /HCOMPRESS_1.*funpack/),
  );
  const [packed] = filesOf('Rice, 16 bits');
  await expect(readImage(packed.fill(0x10, 2 * 2880 + 13 * 8))).rejects.toMatchObject(
    failure('INVALID_FILE', 'a tile is too short'),
  );
});
