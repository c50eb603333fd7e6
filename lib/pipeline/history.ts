// What a result says of its own making. Files get published, so it names no folder and no other picture.
import { basename } from 'node:path';
import { kebabCase } from '../core/helpers.js';
import type { Image } from '../core/image.js';
import { commandLine } from '../report/describe.js';
import { namesFile } from './named-blur.js';
import { opticsFlags } from './optics.js';
import type { Settings } from './options.js';
import type { RestoreRecord } from './record.js';

/** The files that are read beside the picture. */
export const sideFilesOf = ({ psf = [], maskPath }: Settings): string[] => [
  ...psf.filter((blur): blur is string => typeof blur === 'string' && namesFile(blur)),
  ...(maskPath ? [maskPath] : []),
];

/** A message with these paths cut to their last part. One may lie inside another, so the longest goes first. */
export const withoutFolders = (message: string, paths: string[]): string =>
  paths.toSorted((a, b) => b.length - a.length).reduce((text, path) => text.split(path).join(basename(path)), message);

/** The flags that would ask for these settings. What was given as an array has no name, and is left out. */
function flagsOf({
  psf = [],
  maskPath,
  page,
  depth,
  voxel,
  grid,
  repair,
  centrePsf,
  optics,
  restoring,
}: Settings): string[] {
  const { only, region } = restoring;
  const [onlyBox, regionBox] = [only, region].map((box) => box && [box.left, box.top, box.width, box.height].join());
  const values = Object.entries({
    ...restoring,
    ...{ page, depth, repair, centrePsf: centrePsf || undefined, only: onlyBox, region: regionBox },
    mask: maskPath && basename(maskPath),
    voxel: voxel && [voxel.x, ...(voxel.z ? [voxel.z] : [])].join(),
    grid: grid && `${grid.columns}x${grid.rows}`,
  });
  for (const [key, flag] of Object.entries(opticsFlags))
    values.push([flag.slice(2), optics?.[key as keyof typeof opticsFlags]?.toString()]);
  for (const blur of psf)
    if (typeof blur === 'string') values.push([psf.length > 1 ? 'channelPsf' : 'psf', basename(blur)]);
  return values.flatMap(([name, value]) => {
    if (typeof value === 'boolean') return [`--${value ? '' : 'no-'}${kebabCase(name)}`];
    return typeof value === 'string' || typeof value === 'number' ? [`--${kebabCase(name)}`, String(value)] : [];
  });
}

/** A result's history, with the record added. Astronomers expect the command there too. */
export function historyOf(
  { metadata }: Pick<Image, 'metadata'>,
  record: RestoreRecord,
  settings: Settings,
  path?: string,
): string[] {
  const { history = [], fits } = metadata ?? {};
  const command = fits ? [commandLine([path ? basename(path) : '-', ...flagsOf(settings)])] : [];
  return [...history, ...command, JSON.stringify(record)];
}
