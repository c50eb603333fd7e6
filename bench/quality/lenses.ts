import { designMotionTemplate } from '../../lib/index.js';
import { cropSize, leastSide, lensTables, methodsFor, runLenses, toGrey } from '../support/lenses.js';
import { sharpPictures } from '../support/synthetic.js';
import { printTable } from '../support/table.js';

const crops = 100;

export async function run(data: string): Promise<void> {
  const pictures = (await sharpPictures(data)).map(({ image }) => image);
  const scenes = pictures.filter(({ width, height }) => Math.min(width, height) >= leastSide).map(toGrey);
  const { width } = await designMotionTemplate({ size: cropSize });
  const { columns, directions, lengthErrors } = lensTables(await runLenses(scenes, methodsFor(width), crops));
  console.log(
    `${crops} crops of ${scenes.length} pictures for each lens and length. The designed band is ${width} wide.\n`,
  );
  console.log('Direction within 5°, in percent, at 15 px / 30 px:\n');
  printTable(columns, directions);
  console.log('Median error of the length, in pixels:\n');
  printTable(columns, lengthErrors);
}
