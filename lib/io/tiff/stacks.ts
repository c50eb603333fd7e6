// The stacks that a TIFF's pages make up, by whichever description it has.
import { DeblurError } from '../../core/errors.js';
import { type Directory, integerOf, tags } from '../directory.js';
import { type NamedBytes, wholeOf } from '../files.js';
import type { FileOptions } from '../options.js';
import { imageJLayout } from './imagej.js';
import { countOf, type Layout, plainLayout } from './layout.js';
import { omeStacks } from './ome/read.js';
import { childrenOf, omeDescription, omeLayout, parseOme, pixelsOf } from './ome/xml.js';
import { directoriesOf, picturesOf, type Stack, stackAt } from './pages.js';
import { shapedDescription, shapedLayout } from './shaped.js';
import { stkLayout } from './stk.js';

const layoutAt = (file: NamedBytes, pictures: Directory[], at: number): Layout | undefined =>
  imageJLayout(pictures[at], pictures.length - at) ??
  stkLayout(wholeOf(file), pictures[at]) ??
  shapedLayout(pictures[at]);

/** Micro-Manager writes ImageJ's description after OME's, and its colours with it. */
function underImageJ<T extends Layout>(layout: T, directory: Directory): T {
  const { voxelSize, imageJBlocks: { labl: _, ...blocks } = {} } = imageJLayout(directory, 1)?.metadata ?? {};
  const shown = { ...(voxelSize && { voxelSize }), ...(Object.keys(blocks).length > 0 && { imageJBlocks: blocks }) };
  return { ...layout, metadata: { ...shown, ...layout.metadata } };
}

/**
 * What the first picture's description declares, and whether that is more than one page. XML that cannot be read declares
 * nothing, so that a page can be read whatever is wrong with the rest.
 */
export function declaredBy(file: NamedBytes): { layout?: Layout; isMore: boolean } {
  const pictures = picturesOf(file);
  const xml = omeDescription(directoriesOf(file)[0] ?? new Map());
  if (!xml) {
    const layout = pictures[0] && layoutAt(file, pictures, 0);
    return { layout, isMore: layout !== undefined && countOf(layout.sizes) > 1 };
  }
  try {
    const document = parseOme(file.name, xml);
    const all = pixelsOf(document);
    if (all.length === 0) return { isMore: childrenOf(document.documentElement, 'BinaryOnly').length > 0 };
    const { metadata, ...axes } = omeLayout(file.name, all[0], integerOf(pictures[0].get(tags.samplesPerPixel)) || 1);
    const layout = underImageJ({ ...axes, metadata: { ...metadata, ome: xml } }, pictures[0]);
    return { layout, isMore: all.length * countOf(axes.sizes) > 1 };
  } catch (error) {
    if (error instanceof DeblurError && error.code === 'INVALID_FILE') return { isMore: false };
    throw error;
  }
}

/** Pages that no description makes part of a stack are the slices of one. */
export function describedStacks(file: NamedBytes, pictures: Directory[]): Stack[] {
  const stacks: Stack[] = [];
  const isStart = (at: number): boolean => countOf((shapedLayout(pictures[at]) ?? plainLayout(1)).sizes) > 1;
  for (let at = 0; at < pictures.length; ) {
    let layout = layoutAt(file, pictures, at) ?? plainLayout(1);
    const isAlone =
      countOf(layout.sizes) > 1 &&
      (pictures.length === 1 || /"truncated": *true/.test(shapedDescription(pictures[at]) ?? ''));
    if (countOf(layout.sizes) === 1) {
      let end = at + 1;
      while (end < pictures.length && !isStart(end)) end++;
      layout = plainLayout(end - at, layout.metadata);
    }
    const [stack, taken] = stackAt(file, pictures, at, layout, isAlone);
    stacks.push(stack);
    at += taken;
  }
  return stacks;
}

/** Every picture of the file is in one of them. `others` are the files of an OME set that they reach into. */
export async function stacksOf(
  file: NamedBytes,
  options: FileOptions,
): Promise<{ stacks: Stack[]; others: NamedBytes[] }> {
  const [[head], pictures] = [directoriesOf(file), picturesOf(file)];
  const isOme = omeDescription(head) && (pictures.length > 1 || Object.values(declaredBy(file)).some(Boolean));
  if (!isOme) return { stacks: describedStacks(file, pictures), others: [] };
  const { stacks, others } = await omeStacks(file, options);
  const unlisted = new Set(pictures);
  for (const { sizes, placeAt } of stacks)
    for (let index = 0; index < countOf(sizes); index++) unlisted.delete(placeAt(index).directory);
  const rest = unlisted.size > 0 ? [stackAt(file, [...unlisted], 0, plainLayout(unlisted.size), false)[0]] : [];
  return { stacks: [...stacks.map((stack) => underImageJ(stack, head)), ...rest], others };
}
