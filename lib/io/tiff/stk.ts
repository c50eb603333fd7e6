// MetaMorph's STK: one directory, whose private fields count the planes that follow its own, and give their calibration.
import { type Directory, tags } from '../directory.js';
import type { Extent } from '../files.js';
import { type Layout, micrometres, voxelMetadata } from './layout.js';

/** The numbers of the settings that we read. */
const ids = { isCalibrated: 3, x: 4, y: 5, unit: 6 };

export function stkLayout(file: Extent, directory: Directory): Layout | undefined {
  const [settings, planes] = [tags.stkSettings, tags.stkPlanes].map((tag) => {
    const field = directory.get(tag);
    return field instanceof Map ? undefined : field;
  });
  if (!planes?.offset) return undefined;
  const longAt = (at = file.length): number => (at + 4 > file.length ? 0 : file.subarray(at, at + 4).readUInt32LE());
  // A stack that was taken downwards has a negative spacing.
  const ratioAt = (at = file.length): number => (longAt(at) | 0) / longAt(at + 4);
  // Both fields are longer than their types say: a setting is a number and a value, and a plane starts with its spacing.
  const { offset = 0, bytes } = settings ?? {};
  const values = new Map<number, number>();
  for (let at = offset; at < offset + 2 * (bytes?.length ?? 0); at += 8)
    if (longAt(at) <= ids.unit) values.set(longAt(at), longAt(at + 4));
  const [count, spacing] = [Math.ceil(planes.bytes.length / 8), ratioAt(planes.offset)];
  const unitAt = values.get(ids.unit) ?? file.length;
  const [unit] = file
    .subarray(unitAt + 4, unitAt + 4 + Math.min(32, longAt(unitAt)))
    .toString('latin1')
    .split('\0');
  const [x, y] = [ids.x, ids.y].map((id) => micrometres(ratioAt(values.get(id)), unit));
  return {
    sizes: spacing ? { T: 1, Z: count, C: 1 } : { T: count, Z: 1, C: 1 },
    order: 'CZT',
    metadata: values.get(ids.isCalibrated) ? voxelMetadata(x, y, micrometres(Math.abs(spacing), 'µm')) : {},
  };
}
