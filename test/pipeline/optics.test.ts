import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { convolve, deconvolve, psf } from '../../lib/index.js';
import { readVolume, restoreFile } from '../../lib/io/index.js';
import { deblur } from '../cli/support.js';
import { failure, scratch } from '../support/files.js';
import { omeImage, omeXml, tiffFile } from '../support/instruments.js';
import { maxDifference } from '../support/scenes.js';
import { exposed, specimen } from '../support/stacks.js';

const [width, height, slices] = [24, 20, 8];
const grid = { pixelSize: 0.25, sliceSpacing: 0.7 };
const lens = { numericalAperture: 1.2, immersionIndex: 1.333, ...grid };
const scene = specimen([width, height, slices], 10, 1);
const { stack } = exposed(
  scene,
  await convolve(scene, psf.microscope({ ...lens, wavelength: 0.5, size: 9, slices: 5 })),
  [width, height, slices],
);
const pages = Array.from({ length: slices }, (_, z) =>
  Uint16Array.from(stack.data.subarray(z * width * height, (z + 1) * width * height)),
);

const turret =
  '<Objective ID="Objective:0" LensNA="0.3" Immersion="Air"/><Objective ID="Objective:1" LensNA="1.2" Immersion="Water" NominalMagnification="60"/>';

function omeFile(channels, objectives = turret) {
  const sizes = `SizeX="${width}" SizeY="${height}" SizeZ="${slices}" SizeC="${channels.length}" SizeT="1"`;
  const xml = omeXml(
    `<Instrument ID="Instrument:0">${objectives}</Instrument><Image ID="Image:0"><ObjectiveSettings ID="Objective:1"/>`,
    `<Pixels ID="Pixels:0" DimensionOrder="XYZCT" Type="uint16" ${sizes} PhysicalSizeX="0.25" PhysicalSizeY="0.25" PhysicalSizeZ="0.7">`,
    ...channels.map((attributes) => `<Channel ${attributes}/>`),
    '<TiffData/></Pixels></Image>',
  );
  return tiffFile(
    channels.flatMap(() => pages),
    width,
    height,
    { tags: { 270: xml } },
  );
}

const confocal = 'AcquisitionMode="LaserScanningConfocalMicroscopy" EmissionWavelength="520"';
const quickly = { iterations: 3, depth: 'float', onWarning() {} };
const opticsOf = async (file, options) => (await restoreFile(file, { ...quickly, ...options })).record.blur.optics;

test('each channel of an OME-TIFF is restored by its own optics, and transmitted light not at all', async () => {
  const file = omeFile([
    `${confocal} ExcitationWavelength="0.488" ExcitationWavelengthUnit="um" PinholeSize="30"`,
    'AcquisitionMode="MultiPhotonMicroscopy" ExcitationWavelength="920"',
    'ContrastMethod="DIC"',
  ]);
  const { data, record } = await restoreFile(file, quickly);
  const after = await readVolume(data);
  const expected = [
    { kind: 'confocal', wavelength: 0.52, excitationWavelength: 0.488, pinhole: 0.5 },
    { kind: 'two-photon', wavelength: 0.46, excitationWavelength: 0.92 },
  ].map((own) => ({ ...lens, ...own }));
  expect(record.blur.optics).toEqual([...expected, null]);
  for (const [channel, optics] of expected.entries()) {
    const alone = await deconvolve(stack, psf.microscope(optics), { iterations: 3 });
    expect(
      maxDifference(
        after.data.filter((_, i) => i % 3 === channel),
        alone.data,
      ),
    ).toBeLessThan(0.5);
  }
  expect(after.data.filter((_, i) => i % 3 === 2)).toEqual(stack.data);
  expect(record.warnings).toEqual([
    expect.stringMatching(/channel 0.*0.9\d* Airy/),
    expect.stringMatching(/channel 2.*transmitted/),
  ]);
});

test('channels of one slice are taken to be in focus, and need no spacing', async () => {
  const channel = '<Channel AcquisitionMode="WideField" EmissionWavelength="520"/>';
  const sizes = { SizeX: width, SizeY: height, SizeC: 2, SizeT: 4, PhysicalSizeX: 0.25, PhysicalSizeY: 0.25 };
  const file = tiffFile(pages, width, height, {
    tags: { 270: omeXml(omeImage(sizes, `${channel}${channel}<TiffData/>`)) },
  });
  const optics = { numericalAperture: 1.2, immersionIndex: 1.333 };
  expect(await opticsOf(file, { optics })).toMatchObject([{ ...optics, wavelength: 0.52, slices: 1 }]);
});

test('what is typed goes before the file', async () => {
  const optics = await opticsOf(omeFile([confocal, confocal]), { optics: { wavelength: [0.46, 0.6], airyUnits: 2 } });
  expect(optics).toMatchObject(
    [0.46, 0.6].map((wavelength) => ({ wavelength, pinhole: expect.closeTo((2.44 * wavelength) / 1.2) })),
  );
});

test.each([
  [['EmissionWavelength="520"'], turret, {}, 'UNSUPPORTED_FORMAT', 'optics: { kind }'],
  [
    [confocal, 'AcquisitionMode="WideField" EmissionWavelength="0"'],
    turret,
    {},
    'UNSUPPORTED_FORMAT',
    /channel 1.*optics: { wavelength }/,
  ],
  [
    [confocal],
    '<Objective ID="Objective:1" Immersion="Other"/>',
    {},
    'UNSUPPORTED_FORMAT',
    'numericalAperture, immersionIndex',
  ],
  [['AcquisitionMode="SPIM" EmissionWavelength="520"'], turret, {}, 'UNSUPPORTED_FORMAT', 'sheetThickness'],
  [['AcquisitionMode="STED" EmissionWavelength="520"'], turret, {}, 'UNSUPPORTED_FORMAT', 'STED'],
  [[confocal], turret, { optics: { wavelength: [0.5, 0.6] } }, 'INVALID_OPTION', '2 wavelengths'],
  [[confocal], turret, { psf: 'gaussian:1', refinePsf: true }, 'INVALID_OPTION', "microscope's model"],
])('names what is missing or wrong: %#', async (channels, objectives, options, code, message) => {
  const error = await restoreFile(omeFile(channels, objectives), options).catch((thrown) => thrown);
  expect(error).toMatchObject(failure(code));
  expect(error.message).toMatch(message);
});

test("the specimen's index makes the PSF change with depth", async () => {
  const optics = { sampleIndex: 1.5, depth: 3, excitationWavelength: 0.488, size: 9, slices: 7 };
  const { data } = await restoreFile(omeFile([confocal]), { ...quickly, optics });
  const kernel = psf.microscope({ ...lens, ...optics, kind: 'confocal', wavelength: 0.52, stackSlices: slices });
  expect(kernel.byDepth.length).toBeGreaterThan(1);
  const expected = await deconvolve(stack, kernel, { iterations: 3 });
  expect(maxDifference((await readVolume(data)).data, expected.data)).toBeLessThan(0.5);
  const given = await restoreFile(omeFile([confocal]), { ...quickly, psf: kernel });
  expect(maxDifference((await readVolume(given.data)).data, expected.data)).toBeLessThan(0.5);
});

describe('the command', () => {
  const run = async (channels, objectives, flags) => {
    const path = scratch();
    writeFileSync(path('in.ome.tif'), omeFile(channels, objectives));
    return deblur(path('in.ome.tif'), '-o', path('out.ome.tif'), '--json', ...flags);
  };

  test('names the flags that it lacks, and takes them', async () => {
    expect(await run([''], '', [])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('give --na --immersion --mode --wavelength'),
    });
    const flags =
      '--na 1.1 --immersion water --mode confocal --wavelength 0.6 --excitation 0.56 --pinhole 0.4 --iterations 2';
    expect(JSON.parse((await run([''], '', flags.split(' '))).stdout).blur.optics).toEqual([
      { ...lens, numericalAperture: 1.1, kind: 'confocal', wavelength: 0.6, excitationWavelength: 0.56, pinhole: 0.4 },
    ]);
  });

  test('refines the PSF, and says what it found', async () => {
    const { stdout, stderr } = await run([confocal], turret, ['--refine-psf', '--psf-size', '7', '--psf-slices', '5']);
    expect(JSON.parse(stdout).blur.optics[0]).toMatchObject({ aberrations: {}, size: 7, slices: 5 });
    expect(stderr).toMatch(/confocal, NA 1.2, 0.52 µm, with/);
  });
});
