import { basename } from 'node:path';
import type { Document, Element } from '@xmldom/xmldom';
import { sum } from '../../../core/helpers.js';
import { integerOf, tags } from '../../directory.js';
import { truncated } from '../../errors.js';
import type { NamedBytes } from '../../files.js';
import { type FileOptions, warnerFor } from '../../options.js';
import { countOf, indexIn } from '../layout.js';
import { directoriesOf, lacksPlanes, type Place, type Stack } from '../pages.js';
import { loadMember, type Member, xmlOf } from './set.js';
import { childrenOf, countIn, omeLayout, parseOme, pixelsOf } from './xml.js';

function memberOf(run: Element): Member | undefined {
  const [named] = childrenOf(run, 'UUID');
  return named && { fileName: named.getAttribute('FileName') ?? '', uuid: named.textContent?.trim() ?? '' };
}

/** The XML of the set, which may be in another of its files. */
async function readXml(
  file: NamedBytes,
  signal?: AbortSignal,
): Promise<{ xml: string; document: Document; uuid?: string }> {
  const own = parseOme(file.name, xmlOf(file));
  const uuid = own.documentElement?.getAttribute('UUID') ?? undefined;
  const [pointer] = childrenOf(own.documentElement, 'BinaryOnly');
  if (!pointer) return { xml: xmlOf(file), document: own, uuid };
  const member = { fileName: pointer.getAttribute('MetadataFile') ?? '', uuid: pointer.getAttribute('UUID') ?? '' };
  const xml = xmlOf(await loadMember(file, member, signal));
  return { xml, document: parseOme(file.name, xml), uuid };
}

/** The images that have a plane in this file, whole. Those of a set are completed from its other files. */
export async function omeStacks(
  file: NamedBytes,
  options: FileOptions,
): Promise<{ stacks: Stack[]; others: NamedBytes[] }> {
  const { name } = file;
  const { xml, document, uuid } = await readXml(file, options.signal);
  const images = pixelsOf(document).map((pixels, index) => ({ pixels, index, runs: childrenOf(pixels, 'TiffData') }));
  const members = new Set(images.flatMap(({ runs }) => runs.map((run) => memberOf(run)?.uuid)));
  // Micro-Manager's files do not state their own UUID.
  const isOwn = (member?: Member): boolean =>
    !member || members.size === 1 || (uuid ? member.uuid === uuid : member.fileName === basename(file.path ?? ''));
  const here = members.size === 0 ? images : images.filter(({ runs }) => runs.map(memberOf).some(isOwn));
  if (here.length === 0)
    throw truncated(
      name,
      'its OME-XML lists no plane of this file; if it is part of a set, give its path and its first name',
    );
  if (here.length < images.length)
    warnerFor(
      options,
      name,
    )(`it holds ${here.length} of the ${images.length} images of its OME set, and the others were not read`);

  const others = new Map<string, NamedBytes>();
  for (const member of here.flatMap(({ runs }) => runs.map(memberOf)))
    if (member && !isOwn(member) && !others.has(member.uuid))
      others.set(member.uuid, await loadMember(file, member, options.signal));
  const files = [...new Map([file, ...others.values()].map((one) => [one.path, one])).values()];
  const fileOf = (run?: Element): NamedBytes => others.get((run && memberOf(run)?.uuid) ?? '') ?? file;

  const layouts = here.map(({ pixels, runs: [run] }) => {
    const first = directoriesOf(fileOf(run))[(run && countIn(name, run, 'IFD')) ?? 0];
    return omeLayout(name, pixels, integerOf(first?.get(tags.samplesPerPixel)) || 1);
  });
  const [held, declared] = [
    files.map((one) => directoriesOf(one).length),
    layouts.map(({ sizes }) => countOf(sizes)),
  ].map(sum);
  if (declared > held) throw lacksPlanes(name, held, declared);

  let next = 0;
  const stacks = here.map(({ runs, index }, i): Stack => {
    const [layout, count] = [layouts[i], countOf(layouts[i].sizes)];
    const places = new Map<number, Place>();
    const add = (holder: NamedBytes, first: number, page: number, length: number): void => {
      const directories = directoriesOf(holder);
      const end = Math.min(count - first, length, directories.length - page);
      for (let at = 0; at < end && !places.has(first + at); at++)
        places.set(first + at, { file: holder, directory: directories[page + at] });
    };
    if (runs.length === 0) add(file, 0, next, count);
    next += count;
    for (const run of runs) {
      const [T = 0, Z = 0, C = 0, page, length] = ['FirstT', 'FirstZ', 'FirstC', 'IFD', 'PlaneCount'].map((key) =>
        countIn(name, run, key),
      );
      add(fileOf(run), indexIn(layout, { T, Z, C }), page ?? 0, length ?? (page === undefined ? count : 1));
    }
    if (places.size < count) throw lacksPlanes(name, places.size, count);
    const metadata = { ...layout.metadata, ome: xml, ...(index > 0 && { omeImage: index }) };
    return { ...layout, metadata, placeAt: (plane) => places.get(plane) as Place };
  });
  return { stacks, others: files.slice(1) };
}
