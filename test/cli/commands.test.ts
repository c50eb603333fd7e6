import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  aperture,
  calibrateField,
  convolve,
  deconvolve,
  downsample,
  estimateField,
  psf,
  sharpen,
} from '../../lib/index.js';
import { readImage, readPsf, writeImage, writePsf } from '../../lib/io/index.js';
import { scratch } from '../support/files.js';
import { asType, blurredScene, lopsidedPsf, maxDifference, psnr, scene } from '../support/scenes.js';
import { deblur } from './support.js';

const bytes = (image) => asType(image, Uint8Array, 255);
const small = bytes(blurredScene(61, 47, lopsidedPsf(), { channels: 3, noise: 0.004 }).blurred);

async function folderWith(image) {
  const path = scratch();
  await writeImage(path('in.png'), image);
  return path;
}

describe('usage', () => {
  test('--help and --version go to standard output', async () => {
    const help = await deblur('--help');
    expect(help).toMatchObject({ status: 0, stderr: '' });
    for (const word of ['--psf', '--report', 'estimate', 'downsample']) expect(help.stdout).toContain(word);
    expect((await deblur('--version')).stdout).toMatch(/^\d+\.\d+\.\d+/);
    expect(await deblur()).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('Usage') });
  });

  test.each([
    ['in.png', '-o FILE'],
    ['in.png -o out.png --strenth 2', '--strength'],
    ['in.png -o out.bmp', '.png'],
    ['in.png -o out.png --format jpeg', 'does not fit'],
    ['in.png -o out.jpg --quality 0', 'from 1 to 100'],
    ['in.png other.png -o out.png', '--out-dir'],
    ['in.png -o out.png --psf motion:', 'motion:LENGTH[,ANGLE]'],
    ['in.png -o out.png --psf disk:9,5', 'point for decimals'],
    ['in.png -o out.png --psf disk:-1', 'radius'],
    ['in.png -o out.png --psf box:3', 'gaussian:SIGMA'],
    ['in.png -o out.png --psf disk:3 --model motion', 'cannot be used with'],
    ['in.png -o out.png --snr 100', "--snr needs --method 'wiener'"],
    ['in.png -o out.png --strength 1,5', 'without a comma'],
    ['in.png -o out.png --region 1,2,3', 'LEFT,TOP,WIDTH,HEIGHT'],
    ['in.png -o out.png --save-psf psf.jpg', 'JPEG would change'],
    ['in.png -o out.png --save-psf out.png', 'two outputs'],
    ['in.png -o out.png --report in.png', 'is an input'],
    ['in.png -o out.png --min-confidence 90', 'from 0 to 1'],
    ['in.png -o out.png --grid 3', 'COLUMNSxROWS'],
    ['in.png -o out.png --grid 2x2 --method wiener', 'takes one PSF'],
    ['in.png -o out.png --mask ', 'argument 5 is empty'],
    ['--threads 1 estimate in.png', 'after the command'],
    ['calibrate in.png -o lens.json', 'pairs'],
    ['sharpen in.png -o out.png', '--sigma'],
    ['downsample in.png -o out.png --factor 1', 'above 1'],
  ])('%s is wrong', async (line, message) => {
    const path = await folderWith(small);
    const { status, stdout, stderr } = await deblur(
      ...line.split(' ').map((word) => (/^\w+\.[a-z]+$/.test(word) ? path(word) : word)),
    );
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toContain(message);
    expect(readdirSync(path())).toEqual(['in.png']);
  });

  test('a limit names the flag that moves it', async () => {
    const path = await folderWith(small);
    const args = [path('in.png'), '-o', path('out.png'), '--psf', 'disk:1', '--limit-pixels'];
    expect(await deblur(...args, '2866')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/in\.png.*with --limit-pixels\n$/),
    });
    expect((await deblur(...args, '2867')).status).toBe(0);
  });
});

describe('flags reach the library', () => {
  test.each([
    ['--psf motion:7.5,30', () => deconvolve(small, psf.motion({ length: 7.5, angle: 30 }))],
    [
      '--psf disk:2 --method wiener --snr 100 --cutoff 0.4 --boundary reflect',
      () =>
        deconvolve(small, psf.disk({ radius: 2 }), { method: 'wiener', snr: 100, cutoff: 0.4, boundary: 'reflect' }),
    ],
    [
      '--psf gaussian:1.2 --method richardson-lucy --iterations 5 --no-accelerate --tv 0.002 --linear-light',
      () =>
        deconvolve(small, psf.gaussian({ sigma: 1.2 }), {
          method: 'richardson-lucy',
          iterations: 5,
          accelerate: false,
          tv: 0.002,
          linearLight: true,
        }),
    ],
    ['--psf disk:2 --effort best', () => deconvolve(small, psf.disk({ radius: 2 }), { effort: 'best' })],
    [
      '--psf disk:2 --strength 2 --noise 3 --white 200',
      () => deconvolve(small, psf.disk({ radius: 2 }), { strength: 2, noise: 3, white: 200 }),
    ],
    ['sharpen --sigma 0.6 --passes 2', () => sharpen(small, { sigma: 0.6, passes: 2 })],
    ['downsample --factor 2.5', () => downsample(small, { factor: 2.5 })],
    [
      'downsample --factor 2 --aperture notch:0.42 --no-equalize',
      () =>
        downsample(small, {
          factor: 2,
          aperture: aperture.notch({ spacing: 2, frequency: 0.42, width: 2.4 }),
          equalize: false,
        }),
    ],
  ])('%s', async (line, expected) => {
    const path = await folderWith(small);
    const result = await deblur(...line.split(' '), path('in.png'), '-o', path('out.png'));
    expect(result).toEqual({ status: 0, stdout: `${path('out.png')}\n`, stderr: '' });
    expect(maxDifference((await readImage(path('out.png'))).data, (await expected()).data)).toBe(0);
  });

  test('a PSF file, a mask saved in colour, and --save-psf', async () => {
    const path = await folderWith(small);
    const mask = Uint8Array.from({ length: 61 * 47 }, (_, i) => (i % 97 ? 255 : 0));
    await writeImage(path('mask.png'), { ...small, data: small.data.map((_, i) => mask[Math.floor(i / 3)]) });
    await writePsf(path('psf.csv'), lopsidedPsf());
    await deblur(
      path('in.png'),
      '-o',
      path('out.png'),
      '--psf',
      path('psf.csv'),
      '--mask',
      path('mask.png'),
      '--save-psf',
      path('saved.txt'),
    );
    expect(
      maxDifference((await readImage(path('out.png'))).data, (await deconvolve(small, lopsidedPsf(), { mask })).data),
    ).toBe(0);
    expect(await readPsf(path('saved.txt'))).toEqual(lopsidedPsf());
  });

  test('a PSF file that sums to zero is named', async () => {
    const path = await folderWith(small);
    writeFileSync(path('psf.txt'), '1 -1');
    const result = await deblur(path('in.png'), '-o', path('out.png'), '--psf', path('psf.txt'));
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/psf\.txt: .*sums to zero/) });
  });
});

describe('with nothing given', () => {
  const moved = blurredScene(220, 200, psf.motion({ length: 13, angle: 30 }), { noise: 0.004 });

  test('estimate --json prints the blur without its pixels', async () => {
    const path = await folderWith(bytes(moved.blurred));
    const { stdout } = await deblur('estimate', path('in.png'), '--model', 'motion', '--json');
    const near = (value) => expect.closeTo(value, -0.5);
    expect(JSON.parse(stdout)).not.toHaveProperty('psf');
    expect(JSON.parse(stdout)).toMatchObject({
      verdict: 'solved',
      size: near(13),
      model: 'motion',
      length: near(13),
      angle: near(30),
      linearLight: false,
      confidence: expect.any(Number),
    });
  });

  test('a blurred picture comes back sharper, and the blur is said', async () => {
    const path = await folderWith(bytes(moved.blurred));
    const { stderr } = await deblur(path('in.png'), '-o', path('out.png'));
    expect(stderr).toMatch(/in\.png: (motion|camera shake).*confidence/);
    const truth = bytes(moved.sharp);
    expect(psnr(await readImage(path('out.png')), truth, 255)).toBeGreaterThan(
      psnr(bytes(moved.blurred), truth, 255) + 2,
    );
  });

  test('a sharp JPEG is not compressed again, and the way to force a model is said', async () => {
    const path = scratch();
    await writeImage(path('in.jpg'), bytes(scene(160, 120, 3)));
    const result = await deblur(path('in.jpg'), '-o', path('out.jpg'));
    expect(result).toMatchObject({ status: 0, stderr: expect.stringMatching(/sharp.*unchanged.*--model/) });
    expect(readFileSync(path('out.jpg')).equals(readFileSync(path('in.jpg')))).toBe(true);
    expect((await deblur(path('in.jpg'), '-o', path('quiet.jpg'), '--quiet')).stderr).toBe('');
  });
});

describe('a blur that changes across the frame', () => {
  const truth = bytes(scene(240, 140));
  const lens = { psfs: [20, 110].map((angle) => psf.motion({ length: 7, angle })), columns: 2, rows: 1 };
  const gain = async (path) =>
    psnr(await readImage(path('out.png')), truth, 255) - psnr(await readImage(path('in.png')), truth, 255);

  test('calibrate writes a field that --psf restores with', async () => {
    const path = await folderWith(await convolve(truth, lens));
    const target = bytes(scene(240, 140, 1, 2));
    await writeImage(path('sharp.png'), target);
    await writeImage(path('blurred.png'), await convolve(target, lens));
    await deblur(
      'calibrate',
      path('sharp.png'),
      path('blurred.png'),
      '--grid',
      '2x1',
      '--psf-size',
      '9',
      '-o',
      path('lens.json'),
    );
    expect(await readPsf(path('lens.json'))).toMatchObject({ columns: 2, rows: 1 });
    await deblur(path('in.png'), '-o', path('out.png'), '--psf', path('lens.json'));
    expect(await gain(path)).toBeGreaterThan(4);
  });

  const [grid, white] = [{ columns: 2, rows: 1 }, 4095];
  const calibrated = (sharp, blurred, own) => calibrateField([{ sharp, blurred }], { ...grid, psfSize: 9, ...own });
  const estimated = (_, blurred, own) => estimateField([blurred], { ...grid, maxSize: 9, ...own });

  test.each([
    ['calibrate sharp.png in.png --psf-size 9 -o lens.json', calibrated],
    ['calibrate --blind in.png --psf-size 9 -o lens.json', estimated],
    ['in.png --max-size 9 -o out.png --save-psf lens.json', estimated],
  ])('--white reaches the field of %s', async (line, fieldOf) => {
    // 12 bits in a 16-bit file, exposed so that the brightest parts clip.
    const lit = asType(truth, Uint16Array, 22);
    const clipped = (image) => ({ ...image, data: image.data.map((value) => Math.min(value, white)) });
    const [sharp, blurred] = [lit, await convolve(lit, lens)].map(clipped);
    expect(blurred.data).toContain(white);
    const path = await folderWith(blurred);
    await writeImage(path('sharp.png'), sharp);
    const words = line.split(' ').map((word) => (word.includes('.') ? path(word) : word));
    expect(await deblur(...words, '--grid', '2x1', '--white', '4095')).toMatchObject({ status: 0, stderr: '' });
    const field = await readPsf(path('lens.json'));
    expect(field).toEqual(await fieldOf(sharp, blurred, { white }));
    expect(field).not.toEqual(await fieldOf(sharp, blurred, { white: 65535 }));
  });

  test('a pair of two sizes is named', async () => {
    const path = await folderWith(small);
    await writeImage(path('sharp.png'), truth);
    const result = await deblur('calibrate', path('sharp.png'), path('in.png'), '-o', path('lens.json'));
    expect(result).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/in\.png: it is 61 × 47, but .*sharp\.png/),
    });
  });

  test('--grid finds the field, as calibrate --blind does', async () => {
    const path = await folderWith(await convolve(truth, lens));
    await deblur(
      path('in.png'),
      '-o',
      path('out.png'),
      '--grid',
      '2x1',
      '--max-size',
      '11',
      '--save-psf',
      path('found.json'),
    );
    expect(await gain(path)).toBeGreaterThan(1);
    await deblur('calibrate', '--blind', path('in.png'), '--grid', '2x1', '--psf-size', '11', '-o', path('lens.json'));
    expect(await readPsf(path('lens.json'))).toEqual(await readPsf(path('found.json')));
  });
});
