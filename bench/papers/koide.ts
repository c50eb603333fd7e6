import { ayersDainty, type Image, type MatrixIterationOptions, matrixIteration } from '../../lib/index.js';
import { svd } from '../../lib/numeric/index.js';
import { blurFrames, centralPsf, glyphs, innerSupport, paperPsf, relativeError } from '../../test/support/glyphs.js';
import { addNoise } from '../../test/support/scenes.js';
import type { Curve, Experiment, Reproduce } from './paper.js';

const truth = glyphs(64);
const support = innerSupport(8);
const percent = (images: Image[], truths = truth): number => 100 * relativeError(images, truths);

const recover = (frames: Image[], options: Partial<MatrixIterationOptions> = {}) =>
  matrixIteration(frames, { psfSize: 3, support, range: [0, 1], gauge: 'centre', threads: 1, ...options });

/** Square pictures of one size, eight to a row. */
function mosaic(tiles: Image[]): Image {
  const side = tiles[0].width;
  const [width, height] = [8 * side, (tiles.length / 8) * side];
  const data = Float64Array.from({ length: width * height }, (_, i) => {
    const [x, y] = [i % width, Math.floor(i / width)];
    return tiles[Math.floor(y / side) * 8 + Math.floor(x / side)].data[(y % side) * side + (x % side)];
  });
  return { data, width, height };
}

async function recovery(): Promise<Experiment> {
  const rows: string[][] = [];
  for (const [noise, theirs] of [
    [0, '4 to 6'],
    [0.01, '8'],
    [0.03, ''],
    [0.05, '30'],
  ] as const) {
    const row = [`${100 * noise}%`, theirs];
    for (const [psfAt, twoLevel] of [
      [paperPsf, false],
      [paperPsf, true],
      [() => centralPsf, false],
    ] as const) {
      row.push(percent((await recover(blurFrames(truth, noise, psfAt), { twoLevel })).images).toFixed(1));
    }
    rows.push(row);
  }
  const frames = blurFrames(truth, 0.01);
  const { images, field } = await recover(frames);
  const alone = await Promise.all(frames.map((frame) => ayersDainty(frame, { psfSize: 3, support, threads: 1 })));
  return {
    title: 'Sixty-four glyphs under a blur that changes across the frame',
    text:
      'The error ‖f − f̂‖ / ‖f‖ in per cent. The paper starts from the true images plus noise and reports its best ' +
      'round; ours starts from the blurred frames and stops by its residual. The pictures are at 1% noise. ' +
      'Ayers–Dainty sees one frame at a time, and assumes one PSF.',
    figures: [
      { kind: 'table', columns: ['noise', 'paper', 'ours', 'ours, twoLevel', 'ours, central PSF alone'], rows },
      {
        kind: 'pictures',
        pictures: [
          { caption: 'True', image: mosaic(truth) },
          { caption: 'Blurred', image: mosaic(frames), stretch: true },
          { caption: 'Ayers–Dainty', image: mosaic(alone.map(({ image }) => image)), stretch: true },
          { caption: 'Matrix iteration', image: mosaic(images) },
          { caption: 'The PSF found for each pixel; the border has no data', image: mosaic(field.psfs) },
        ],
      },
    ],
  };
}

async function convergence(): Promise<Experiment> {
  const initial = truth.map((glyph, index) => addNoise(glyph, 0.05, index + 1));
  const curves: Curve[] = [];
  for (const noise of [0, 0.01, 0.05]) {
    const points: Curve['points'] = [[0, percent(initial)]];
    for (const iterations of [1, 2, 3, 5, 10, 20, 40]) {
      const { images } = await recover(blurFrames(truth, noise), { method: 'pseudo-inverse', initial, iterations });
      points.push([iterations, percent(images)]);
    }
    curves.push({ name: `${100 * noise}% noise`, points });
  }
  const { history } = await recover(blurFrames(truth, 0.01), { initial });
  return {
    title: 'The iteration as printed, and the stable form',
    text: 'Both start from the truth plus noise. At low noise the printed form dips to the error that the paper reports, and then diverges.',
    figures: [
      { kind: 'chart', title: 'As printed', x: { label: 'round' }, y: { label: 'error, %' }, curves },
      {
        kind: 'chart',
        title: 'Stable',
        x: { label: 'round' },
        y: { label: 'residual', log: true },
        curves: [{ name: '1% noise', points: history.map((residual, round) => [round + 1, residual]) }],
      },
    ],
  };
}

async function frameCounts(): Promise<Experiment> {
  const curves: Curve[] = [
    {
      name: 'paper',
      points: [
        [35, 50],
        [36, 10],
        [48, 5],
        [64, 5],
      ],
    },
  ];
  for (const twoLevel of [false, true]) {
    const points: Curve['points'] = [];
    for (const count of [2, 4, 8, 12, 18, 24, 35, 36, 48, 64]) {
      const some = truth.slice(0, count);
      points.push([count, percent((await recover(blurFrames(some), { twoLevel })).images, some)]);
    }
    curves.push({ name: twoLevel ? 'ours, twoLevel' : 'ours', points });
  }
  const { s } = await svd({ data: Float64Array.from(truth.flatMap(({ data }) => [...data])), rows: 64, columns: 64 });
  const rank = s.filter((value) => value > 1e-10 * s[0]).length;
  return {
    title: 'How many frames are needed',
    text:
      `Our glyphs have ${rank} singular values that count, and the paper's 37. A pseudo-inverse needs that many ` +
      'frames. Fitting only the nine taps of each PSF gets by with fewer.',
    figures: [
      { kind: 'chart', title: 'Without noise', x: { label: 'frames' }, y: { label: 'error, %' }, curves },
      {
        kind: 'chart',
        title: 'Singular values of F',
        x: { label: 'index' },
        y: { label: 'value' },
        curves: [{ name: 'F', points: Array.from(s, (value, index) => [index + 1, value]) }],
      },
    ],
  };
}

export const reproduce: Reproduce = async () => ({
  authors: 'Koide and Komatsu',
  title: 'Blind recovery for degraded images blurred with shift variant PSF: matrix iterative method',
  experiments: [await recovery(), await convergence(), await frameCounts()],
});
