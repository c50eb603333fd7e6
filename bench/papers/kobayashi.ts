import { convolve, deconvolve, type Image, psf, sharpen, sharpeningOperator } from '../../lib/index.js';
import { crop, maxDifference } from '../../test/support/scenes.js';
import type { Experiment, Picture, Reproduce } from './paper.js';
import { subject } from './subject.js';

const side = 256;
const tapAt = ({ data, width }: Image, x: number, y: number): number =>
  data[((width >> 1) + y) * width + (width >> 1) + x];

function taps(): Experiment {
  const kernels = { Gaussian: psf.gaussian({ sigma: 0.3 }), operator: sharpeningOperator({ sigma: 0.3 }) };
  const printed = [
    ['Gaussian', 0, 0, '0.8180'],
    ['Gaussian', 1, 0, '0.0432'],
    ['Gaussian', 1, 1, '0.0023'],
    ['operator', 0, 0, '1.2364'],
    ['operator', 1, 0, '-0.0655'],
    ['operator', 2, 0, '0.0035'],
    ['operator', 3, 0, '-0.0002'],
    ['operator', 1, 1, '0.0035'],
    ['operator', 2, 1, '-0.0002'],
  ] as const;
  const rows = printed.map(([name, x, y, value]) => [
    `${name} at (${x}, ${y})`,
    value,
    tapAt(kernels[name], x, y).toFixed(4),
  ]);
  return {
    title: 'The Gaussian and its inverse at sigma 0.3 (figures 2 and 3)',
    text: 'The Gaussian is integrated over each pixel, and the operator is the solution for a unit impulse.',
    figures: [{ kind: 'table', columns: ['tap', 'paper', 'ours'], rows }],
  };
}

async function methods(sharp: Image<Float64Array>): Promise<Experiment> {
  const rows = [];
  for (const sigma of [0.3, 0.5, 0.8]) {
    const blurred = await convolve(sharp, psf.gaussian({ sigma }), { boundary: 'zero' });
    const matrix = await deconvolve(blurred, psf.gaussian({ sigma }), { method: 'direct', boundary: 'zero' });
    const operator = await sharpen(blurred, { sigma, boundary: 'zero' });
    const apart = (a: Image, b: Image, margin: number): string => {
      const [first, second] = [a, b].map(
        (image) => crop(image, margin, margin, side - 2 * margin, side - 2 * margin).data,
      );
      return maxDifference(first, second).toExponential(0);
    };
    const { data, width } = sharpeningOperator({ sigma });
    const gain = Math.hypot(...data).toPrecision(3);
    rows.push([
      sigma,
      width,
      gain,
      apart(matrix, sharp, 0),
      apart(operator, matrix, width),
      apart(operator, matrix, 0),
    ]);
  }
  const columns = [
    'sigma',
    'operator width',
    'noise gain',
    'matrix − truth',
    'operator − matrix, inside',
    'at the border',
  ];
  return {
    title: 'The matrix method and the operator method',
    text: 'A picture in [0, 1] is blurred on a black background and restored both ways. The largest differences show that they agree, except within an operator’s width of the border: the operator takes the blurred picture to end there, and the matrix the sharp one.',
    figures: [{ kind: 'table', columns, rows }],
  };
}

async function repeats(sharp: Image<Float64Array>): Promise<Experiment> {
  const soft = await convolve(sharp, psf.gaussian({ sigma: 0.6 }));
  const pictures: Picture[] = [{ caption: 'A slightly soft picture', image: soft }];
  for (const passes of [2, 4, 6])
    pictures.push({ caption: `${passes} passes`, image: await sharpen(soft, { sigma: 0.3, passes }) });
  return {
    title: 'The operator applied 2, 4 and 6 times (figures 4 and 5)',
    text: 'Each pass, at sigma 0.3, raises the finest detail along an axis by a further 24%.',
    figures: [{ kind: 'pictures', pictures }],
  };
}

export const reproduce: Reproduce = async (data) => {
  const sharp = await subject(data, side);
  return {
    authors: 'Kobayashi',
    title: 'A method of image sharpening by the Gaussian distribution',
    experiments: [taps(), await methods(sharp), await repeats(sharp)],
  };
};
