import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { encodeImage, readPsf, writePsf } from '../../lib/io/index.js';
import { failure, scratch } from '../support/files.js';
import { lopsidedPsf, maxDifference } from '../support/scenes.js';

const rowsOf = ({ data, width, height }) =>
  Array.from({ length: height }, (_, y) => [...data.subarray(y * width, (y + 1) * width)]);
const read = async (text, options) => rowsOf(await readPsf(Buffer.from(text), options));

describe('tables', () => {
  const plain = '0 0.25 0.125\n0.5 1 -0.002\n';
  test.each(
    Object.entries({
      spaces: plain,
      'NumPy savetxt': '# lens 2\n0.000e+00 2.500e-01 1.250e-01\n5.000e-01 1.000e+00 -2.000e-03\n',
      'NumPy print': '[[ 0.     0.25\n   0.125]\n [ 0.5    1.    -0.002]]',
      'NumPy repr': 'array([[0., 0.25, 0.125],\n       [0.5, 1., -0.002]], dtype=float32)',
      JSON: '[[0,0.25,0.125],[0.5,1,-0.002]]',
      'MATLAB save -ascii -tabs': '   0.0e+00\t   2.5e-01\t   1.25e-01\t\r\n   5.0e-01\t   1.0e+00\t  -2.0e-03\t\r\n',
      'MATLAB literal': '% lens\nh = [0 .25 .125; .5 1 -.002];',
      'MATLAB display': 'h =\n\n         0    0.2500    0.1250\n    0.5000    1.0000   -0.0020\n\n',
      Fortran: '0D0 2.5D-1 1.25D-1\n5D-1 1D0 -2D-3',
      commas: '0,0.25,0.125\n0.5,1,-0.002',
      'commas and spaces': '0, 0.25, 0.125, # top\n0.5, 1, -0.002,',
      'semicolons and decimal commas': 'sep=;\r\n0;0,25;0,125\r\n;;\r\n0,5;1;-0,002\r\n',
      'tabs and decimal commas': '0\t0,25\t0,125\n0,5\t1\t-2E-03',
      'spaces and decimal commas': '0 0,25 0,125\n0,5 1 -0,002',
      'quoted decimal commas': '0,"0,25","0,125"\n"0,5",1,"-0,002"',
      'a title and a margin': 'PSF at 50 mm; f/2.8,,,\n,,,\n,0,0.25,0.125\n,0.5,1,-0.002\n,,,',
      'pandas labels': ',0,1,2\n0,0,0.25,0.125\n1,0.5,1,-0.002',
      'R labels': '"","V1","V2","V3"\n"1",0,0.25,0.125\n"2",0.5,1,-0.002',
      'old Mac lines, and a typeset minus': '0 0.25 0.125\r0.5 1 \u22120.002\r',
      'prose, and a typeset minus': 'the point of the lens in the centre\n0 0.25 0.125\n0.5 1 \u22120.002',
      'a BOM': `\ufeff${plain}`,
      'UTF-16': Buffer.from(`\ufeff${plain}`, 'utf16le'),
      'quotes between spaces': '"0" "0.25" "0.125"\n"0.5" "1" "-0.002"',
      'quotes after spaces': '"0", "0,25", "0,125"\n"0,5", "1", "-0,002"',
      'UTF-16, big-endian': Buffer.from(`\ufeff${plain}`, 'utf16le').swap16(),
      'a code page': Buffer.from(`Unschärfe in µm\n${plain}`, 'latin1'),
    }),
  )('%s', async (_, text) => {
    expect(await read(text)).toEqual([
      [0, 0.25, 0.125],
      [0.5, 1, -0.002],
    ]);
  });

  test('one row, one column and one tap', async () => {
    expect(await read('1 2 1')).toEqual([[1, 2, 1]]);
    expect(await read('1\n2\n3\n')).toEqual([[1], [2], [3]]);
    expect(await read('7')).toEqual([[7]]);
  });

  test('thousands separators are read where other cells settle them', async () => {
    expect(await read('1.234,5;2.000;7')).toEqual([[1234.5, 2000, 7]]);
    expect(await read('1,234.5\t2,000\t7')).toEqual([[1234.5, 2000, 7]]);
  });

  test('two columns of whole numbers are read with a word about the comma', async () => {
    const warnings = [];
    expect((await read('1,2\n3,4', { onWarning: (message) => warnings.push(message) })).flat()).toEqual([1, 2, 3, 4]);
    expect(warnings).toEqual([expect.stringContaining('line 1')]);
  });

  test.each([
    ['1 2 3\n\n4 5\n', 'line 3: the row has 2 values, but line 1 has 3'],
    ['1 2 3\n4 x 6\n', "line 2: 'x' in column 2"],
    ['1 O.2 3\n4 5 6\n', "line 1: 'O.2' is not a number"],
    ['about 1,2,3\n4,5,6\n', "line 1: 'about' is not a number"],
    ['1 2\nnan 4\n', "line 2: 'nan'"],
    ['1;2\n#N/A;4\n', "line 2: '#N/A'"],
    ['1 2\n3 1e999\n', "line 2: '1e999'"],
    ['1;;3\n4;;6\n', 'line 1: column 2 is empty'],
    ['1,,3\n4,5,6\n', 'line 1: column 2 is empty'],
    ['1\t\t3\n4\t5\t6\n', 'line 1: column 2 is empty'],
    ['0,25\n0,5\n0,25\n', "line 1: the comma in '0,25' may separate columns or decimals"],
    ['0,1,0,2\n0,05,0,4\n', 'line 2: the commas'],
    ['0,5;1\n0.5;2\n', /line 2: .* different decimal marks/],
    ['12\t7\n1,234\t9\n', "line 2: '1,234' may hold thousands or decimals"],
    ['0,1,2\n0.1,0.2,0.1\n', 'line 1: the first row counts 0, 1, 2 like labels'],
    ['1 2\n3 4\nmeasured on Monday\n', "line 3: 'measured' is not a number"],
    ['[[1 2 ... 4]\n [5 6 ... 8]]', "line 1: '...'"],
    ['[[1 2]\n [3 4]', "line 2: a ']' is missing"],
    ['# nothing\n', 'holds no numbers'],
    ['', 'is empty'],
  ])('%j is refused', async (text, message) => {
    await expect(read(text)).rejects.toMatchObject(failure('INVALID_FILE', message));
  });

  test('binary files get advice, and large tables the limit', async () => {
    const mat = Buffer.from('MATLAB 5.0 MAT-file\x01\0', 'latin1');
    await expect(read(mat)).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', 'writematrix'));
    const unmarked = Buffer.from('1 2', 'utf16le');
    await expect(read(unmarked)).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', 'byte-order mark'));
    await expect(read(','.repeat(9e6))).rejects.toMatchObject(failure('LIMIT_EXCEEDED', 'cells'));
    await expect(read('1\n'.repeat(2000))).rejects.toMatchObject(failure('LIMIT_EXCEEDED', 'psfSize'));
    await expect(read('1 '.repeat(2000))).rejects.toMatchObject(failure('LIMIT_EXCEEDED', 'psfSize'));
  });
});

describe('writing a PSF', () => {
  const psf = lopsidedPsf();

  test.each(['txt', 'csv', 'tsv', 'json', 'psf'])('.%s keeps every digit', async (extension) => {
    const path = scratch()(`a.${extension}`);
    await writePsf(path, psf);
    expect(await readPsf(path)).toEqual(psf);
  });

  test('a TIFF keeps the taps, and a PNG their ratios', async () => {
    const path = scratch();
    await writePsf(path('a.tif'), psf);
    expect(maxDifference((await readPsf(path('a.tif'))).data, psf.data)).toBeLessThan(1e-8);
    await writePsf(path('a.png'), psf);
    const peak = Math.max(...psf.data);
    const { data } = await readPsf(path('a.png'));
    expect(
      maxDifference(
        data.map((level) => (level * peak) / 65535),
        psf.data,
      ),
    ).toBeLessThan(peak / 65535);
  });

  test('a format that would change it is refused', async () => {
    const path = scratch();
    const signed = { data: Float64Array.of(-1, 3), width: 2, height: 1 };
    await expect(writePsf(path('a.jpg'), psf)).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', 'JPEG'));
    await expect(writePsf(path('a.png'), signed)).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', 'negative'));
    const field = { psfs: [psf], columns: 1, rows: 1 };
    await expect(writePsf(path('a.png'), field)).rejects.toMatchObject(failure('UNSUPPORTED_FORMAT', 'field'));
  });

  test('a PSF painted in colour or on a transparent layer has one channel', async () => {
    const data = Uint8Array.of(90, 90, 90, 255, 255, 255, 255, 0, 30, 60, 90, 255);
    const warnings = [];
    const file = await encodeImage({ data, width: 3, height: 1 }, { format: 'png' });
    expect(await read(file, { onWarning: (message) => warnings.push(message) })).toEqual([[90, 0, 60]]);
    expect(warnings).toEqual([expect.stringContaining('averaged')]);
  });
});

describe('field files', () => {
  const stored = join(__dirname, '../released/fixtures/version-1.field');

  test('version 1 is what is written', async () => {
    const path = scratch()('lens.json');
    await writePsf(path, await readPsf(stored));
    expect(JSON.parse(readFileSync(path, 'utf8'))).toEqual(JSON.parse(readFileSync(stored, 'utf8')));
  });

  const edited = (changes) =>
    readPsf(Buffer.from(JSON.stringify({ ...JSON.parse(readFileSync(stored, 'utf8')), ...changes })));

  test('keys of the user’s own are passed over', async () => {
    expect(await edited({ lens: '50 mm' })).toEqual(await readPsf(stored));
  });

  test.each([
    [{ version: 3 }, 'UNSUPPORTED_FORMAT', 'version 3'],
    [{ version: 2 }, 'INVALID_FILE', '"blur" must be an object'],
    [{ format: 'other' }, 'UNSUPPORTED_FORMAT', 'not a field file'],
    [{ columns: 1e9 }, 'INVALID_FILE', '1000000000 × 2'],
    [{ rows: 0 }, 'INVALID_FILE', '"rows"'],
    [{ psfs: [[[1]], [[1]], [[1, 2], [3]], [[1]]] }, 'INVALID_FILE', 'psfs[2][1]'],
    [{ psfs: [[[1]], [[null]], [[1]], [[1]]] }, 'INVALID_FILE', 'psfs[1][0][0]'],
  ])('%j is refused', async (changes, code, message) => {
    await expect(edited(changes)).rejects.toMatchObject(failure(code, message));
  });
});
