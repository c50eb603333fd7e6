import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openBurst } from '../../lib/io/burst/open.js';
import { encodeImage, readImage, writeImage, writeVolume } from '../../lib/io/index.js';
import { serOf, writeClip } from '../support/clips.js';
import { failure, scratch } from '../support/files.js';
import { asType, psnr, scene } from '../support/scenes.js';

const [width, height] = [46, 34];
const framesOf = (channels, Type: typeof Uint8Array | typeof Uint16Array = Uint8Array, white = 255, count = 5) =>
  Array.from({ length: count }, (_, i) =>
    asType(scene(width, height, channels, i + 1), Type as typeof Uint8Array, white),
  );
const samplesOf = (frames) => frames.map(({ data }) => Array.from(data));

async function read(items, span = {}, output?: string) {
  const warnings: string[] = [];
  const files = await openBurst([items].flat(), span, output, { onWarning: (message) => warnings.push(message) });
  try {
    const frames = [];
    for (let pass = 0; pass < 2; pass++) {
      frames.length = 0;
      for await (const frame of files.frames()) frames.push(frame);
    }
    return { frames, names: frames.map((_, index) => files.nameOf(index)), warnings };
  } finally {
    await files.close();
  }
}
const named = (bytes) => ({ name: 'clip', bytes });

describe('SER', () => {
  test.each([
    ['mono of 8 bits', 1, Uint8Array, 255, {}],
    ['RGB of 16 bits', 3, Uint16Array, 65535, { colourId: 100 }],
    ['12 bits whose flag is as the standard has it', 1, Uint16Array, 4095, { flag: 1 }],
    ['12 bits that are big-endian', 1, Uint16Array, 4095, { isBigEndian: true }],
    ['16 bits that are big-endian, with the other flag', 1, Uint16Array, 65535, { isBigEndian: true, flag: 1 }],
  ])('%s', async (_, channels, Type, white, header) => {
    const frames = framesOf(channels, Type, white);
    const found = await read(named(serOf(frames, header)));
    expect(samplesOf(found.frames)).toEqual(samplesOf(frames));
    expect(found.frames[0]).toMatchObject({ width, height, channels, metadata: { linear: true } });
    expect([found.names[3], found.warnings]).toEqual(['clip, frame 3', []]);
  });

  test.each([8, 9, 10, 11, 101])('the colours of ID %i are those that FFmpeg reads', async (colourId) => {
    const path = scratch()('planet.ser');
    const smooth = await sharp(framesOf(3)[0].data, { raw: { width, height, channels: 3 } })
      .blur(1.5)
      .linear([1, 0.7, 0.3], [0, 0, 0])
      .raw()
      .toBuffer();
    const pattern = { 8: 'RGGB', 9: 'GRBG', 10: 'GBRG', 11: 'BGGR' }[colourId];
    const data = pattern
      ? Uint8Array.from(
          { length: width * height },
          (_, i) => smooth[3 * i + 'RGB'.indexOf(pattern[2 * (Math.floor(i / width) % 2) + (i % 2)])],
        )
      : smooth.map((_, i) => smooth[i + 2 - 2 * (i % 3)]);
    writeFileSync(path, serOf([{ data, width, height }], { colourId }));
    const [frame] = (await read(path)).frames;
    const theirs = execFileSync('ffmpeg', ['-v', 'error', '-i', path, '-f', 'rawvideo', '-pix_fmt', 'rgb24', '-']);
    expect(psnr(frame, { ...frame, data: smooth }, 255)).toBeGreaterThan(40);
    expect(psnr(frame, { ...frame, data: theirs }, 255)).toBeGreaterThan(33);
  });

  test('a recording that was cut off gives its whole frames, with one warning', async () => {
    const { frames, warnings } = await read(named(serOf(framesOf(1), { count: 900 }).subarray(0, -7)));
    expect([frames.length, warnings]).toEqual([
      4,
      ['clip: its header states 900 frames, and the 4 that it holds were read'],
    ]);
  });

  test.each([
    [serOf(framesOf(1)).subarray(0, 100), 'INVALID_FILE', 'too short for a SER header'],
    [serOf(framesOf(1)).subarray(0, 300), 'INVALID_FILE', 'too short for one frame of 46 × 34'],
    [serOf(framesOf(1)).fill(0xff, 26, 30), 'INVALID_FILE', 'states no size'],
    [serOf(framesOf(1)).fill(0x70, 26, 34), 'LIMIT_EXCEEDED', 'the number of pixels'],
    [serOf(framesOf(1), { colourId: 16 }), 'UNSUPPORTED_FORMAT', 'its colour ID is 16'],
  ])('a bad header is refused: %#', (bytes, code, message) =>
    expect(read(named(bytes))).rejects.toMatchObject(failure(code, message)),
  );
});

describe('a video', () => {
  const lossless = ['-c:v', 'ffv1', '-f', 'matroska'];

  test('gives its frames between two times, whatever its name', async () => {
    const path = scratch()("-i concat:a|b 'x' %03d.mkv");
    const frames = framesOf(3, Uint8Array, 255, 9);
    writeClip(path, frames, ...lossless);
    expect(samplesOf((await read(path, { from: 0.3, to: 0.7 })).frames)).toEqual(samplesOf(frames.slice(3, 7)));
    await expect(read(path, { from: 5 })).rejects.toMatchObject(
      failure('INVALID_FILE', 'it has no frames from 5 s to its end'),
    );
  });

  test('of uneven rate gives each frame once, and deep grey stays so', async () => {
    const path = scratch()('uneven.mkv');
    const frames = framesOf(1);
    writeClip(path, frames, '-vf', 'setpts=N*N*N/10/TB', '-vsync', 'passthrough', '-pix_fmt', 'gray16le', ...lossless);
    expect(samplesOf((await read(path)).frames)).toEqual(
      samplesOf(frames).map((samples) => samples.map((level) => 257 * level)),
    );
  });

  test('of H.264 is read from bytes and turned upright, and leaves no file behind', async () => {
    const at = scratch();
    const frames = framesOf(1);
    writeClip(at('level.mp4'), frames, '-crf', '10', '-pix_fmt', 'yuv420p');
    const bytes = readFileSync(at('level.mp4'));
    // The track's matrix, as a phone that is held upright writes it.
    const matrix = bytes.indexOf('tkhd') + 44;
    for (const [term, value] of [
      [0, 0],
      [1, 1],
      [3, -1],
      [4, 0],
    ])
      bytes.writeInt32BE(65536 * value, matrix + 4 * term);
    mkdirSync(at('temporary'));
    vi.stubEnv('TMPDIR', at('temporary'));
    onTestFinished(() => void vi.unstubAllEnvs());
    const found = (await read(named(bytes))).frames;
    const data = await sharp(frames[2].data, { raw: { width, height, channels: 1 } })
      .rotate(90)
      .raw()
      .toBuffer();
    expect(found[2]).toMatchObject({ width: height, height: width, channels: 3 });
    expect(psnr(found[2], { ...found[2], data }, 255)).toBeGreaterThan(35);
    expect(readdirSync(at('temporary'))).toEqual([]);
  });

  test.each(['arib-std-b67', 'smpte2084'])(
    'in HDR, by %s, is shown as the picture that it was made from',
    async (curve) => {
      const path = scratch()('wide.mkv');
      // Under the highlights, which are squeezed.
      const [truth] = framesOf(3, Uint8Array, 185, 1);
      const convert = `zscale=pin=bt709:tin=iec61966-2-1:p=bt2020:t=${curve}:npl=203:agamma=0`;
      const tags = ['-color_primaries', 'bt2020', '-color_trc', curve];
      writeClip(path, [truth], '-vf', `format=gbrp,${convert},format=gbrp10le`, ...tags, ...lossless);
      const [frame] = (await read(path)).frames;
      const file = await encodeImage(frame, { format: 'jpeg', quality: 100, onWarning() {} });
      expect(psnr({ ...truth, data: await sharp(file).raw().toBuffer() }, truth, 255)).toBeGreaterThan(40);
    },
  );

  test('that is a playlist does not have FFmpeg open the files that it names', async () => {
    const at = scratch();
    writeClip(at('private.mkv'), framesOf(1), ...lossless);
    writeFileSync(at('upload.mp4'), 'ffconcat version 1.0\nfile private.mkv\n');
    await expect(read(at('upload.mp4'))).rejects.toMatchObject(
      failure('UNSUPPORTED_FORMAT', 'nor a video that holds its own frames'),
    );
  });

  test('says so when there is no FFmpeg', async () => {
    const at = scratch();
    writeClip(at('clip.mkv'), framesOf(1), ...lossless);
    vi.stubEnv('PATH', at());
    onTestFinished(() => void vi.unstubAllEnvs());
    await expect(read(at('clip.mkv'))).rejects.toMatchObject(
      failure('MISSING_DEPENDENCY', 'there is no ffmpeg on the PATH'),
    );
  });
});

describe('files of several pictures', () => {
  test.each(['tif', 'fits', 'npy'])(
    'the planes of a .%s, which is longer than the start that is held',
    async (extension) => {
      const path = scratch()(`cube.${extension}`);
      const frames = framesOf(1, Uint16Array, 65535, 6).flatMap((frame) => Array(30).fill(frame));
      const data = Uint16Array.from(samplesOf(frames).flat(), (level, i) => level ^ (Math.imul(i, 2654435761) >>> 24));
      await writeVolume(path, { data, width, height, slices: frames.length });
      const found = (await read(path)).frames;
      expect(
        Buffer.concat(found.map(({ data }) => new Uint8Array(data.buffer))).equals(new Uint8Array(data.buffer)),
      ).toBe(true);
    },
  );

  test.each(['tiff', 'gif'] as const)('the colour pages of a %s from sharp', async (format) => {
    const frames = framesOf(3);
    const pages = sharp(Buffer.concat(frames.map(({ data }) => data)), {
      raw: { width, height: 5 * height, channels: 3, pageHeight: height },
    });
    const bytes = await pages
      .toFormat(format, format === 'tiff' ? { compression: 'jpeg', quality: 98 } : { effort: 1 })
      .toBuffer();
    const found = (await read(named(bytes))).frames;
    expect(found).toHaveLength(5);
    for (const [page, frame] of found.entries())
      expect(psnr(frame, await readImage(bytes, { page }), 255)).toBeGreaterThan(50);
  });

  test('the pictures of a folder, by their numbers, without the result or hidden files', async () => {
    const at = scratch();
    const frames = framesOf(1);
    for (const [i, name] of ['f2.png', 'f10.png', 'f1.png', 'sharp.png', '._f1.png'].entries())
      await writeImage(at(name), frames[i]);
    writeFileSync(at('notes.txt'), 'Tuesday');
    const found = await read(at(), {}, at('sharp.png'));
    expect(found.names).toEqual(['f1.png', 'f2.png', 'f10.png'].map((name) => at(name)));
    expect(samplesOf(found.frames)).toEqual(samplesOf([frames[2], frames[0], frames[1]]));
    await expect(read(at(), { from: 1 })).rejects.toMatchObject(failure('INVALID_OPTION', 'times in a video'));
  });
});
