import { runSync } from '../core/addon.js';
import type { Region } from '../core/image.js';
import { framed, toPsf } from './kernel.js';
import type { Kernel, KernelField, PsfField } from './types.js';

type Frame = Pick<Region, 'width' | 'height'>;

export const asField = (kernel: Kernel): KernelField => ({ ...kernel, columns: 1, rows: 1 });

export const isUniform = ({ columns, rows }: Pick<KernelField, 'columns' | 'rows'>): boolean => columns * rows === 1;

/** A kernel, or each of a field's, turned half round. */
export function turned<T extends Kernel>(blur: T): T {
  const size = blur.width * blur.height;
  return { ...blur, data: blur.data.map((_, i) => blur.data[i + size - 1 - 2 * (i % size)]) };
}

export const nodeOf = ({ data, width, height }: KernelField, node: number): Kernel => ({
  data: data.slice(node * width * height, (node + 1) * width * height),
  width,
  height,
});

export const nodesOf = (field: KernelField): Kernel[] =>
  Array.from({ length: field.columns * field.rows }, (_, node) => nodeOf(field, node));

/** The field of these kernels, row-major. If their sizes differ they must be odd. */
export function joinNodes(nodes: Kernel[], columns: number): KernelField {
  const [width, height] = [Math.max(...nodes.map((node) => node.width)), Math.max(...nodes.map((node) => node.height))];
  const kernels = nodes.map((node) =>
    node.width === width && node.height === height ? node : framed(node, width >> 1, height >> 1),
  );
  const data = new Float64Array(kernels.length * width * height);
  for (const [node, kernel] of kernels.entries()) data.set(kernel.data, node * width * height);
  return { data, width, height, columns, rows: kernels.length / columns };
}

/** The public form of a field. Each PSF has an array of its own. */
export function toPsfField(field: KernelField): PsfField {
  const { columns, rows } = field;
  return { psfs: nodesOf(field).map((node) => toPsf(node)), columns, rows };
}

/** The centres of the cells of a grid over a region, row-major. */
const cellCentres = ({ left, top, width, height }: Region, columns: number, rows: number): { x: number; y: number }[] =>
  Array.from({ length: columns * rows }, (_, node) => ({
    x: left + (((node % columns) + 0.5) * width) / columns - 0.5,
    y: top + ((Math.floor(node / columns) + 0.5) * height) / rows - 0.5,
  }));

/** A field's kernels at the centres of a grid's cells over a part of its frame. */
export const sampleField = (field: KernelField, frame: Frame, part: Region, columns: number, rows: number): Kernel[] =>
  cellCentres(part, columns, rows).map(({ x, y }) =>
    runSync('kernelAt', { field, x, y, frameWidth: frame.width, frameHeight: frame.height }),
  );

/** The field of a part of the frame, with its nodes about as far apart as they were. */
export function cropField(field: KernelField, frame: Frame, part: Region): KernelField {
  const columns = Math.ceil((field.columns * part.width) / frame.width) + Number(field.columns > 1);
  const rows = Math.ceil((field.rows * part.height) / frame.height) + Number(field.rows > 1);
  return joinNodes(sampleField(field, frame, part, columns, rows), columns);
}
