// What the form says, and the command line that says the same.
import { type Blur, type BurstOptions, psf, type Region } from '../../index.js';
import { isBlur } from '../../psf/blur.js';
import { commandLine } from '../../report/describe.js';
import type { Picture } from '../files.js';
import type { AnyBlur } from './blur.js';
import { element, input } from './elements.js';

export type Model = 'auto' | 'motion' | 'defocus' | 'gaussian' | 'file';

/** A blur, with what follows --psf to name it. */
export interface Known {
  blur: AnyBlur;
  text: string;
}

export interface Settings {
  model: Model;
  /** Left out when the blur is to be found, or its file has not been loaded. */
  known?: Known;
  /** Only those that the command gives too: any that is here goes before a blur's own recipe. */
  options: { strength?: number; linearLight?: true; only?: Region; finish?: boolean };
}

const sizes = ['length', 'angle', 'radius', 'sigma'];
const form = element<HTMLFormElement>('settings');
const models = form.elements.namedItem('model') as RadioNodeList;

export function setModel(model: Model): void {
  models.value = model;
}

/** Puts every control back, so that nothing that suited one picture is applied to the next. */
export const resetSettings = (): void => form.reset();

/** A slider stops at its ends by itself, but an angle goes round. */
function moveSlider(name: string, value: number): void {
  input(name).valueAsNumber = name === 'angle' ? (((Math.round(10 * value) % 1800) + 1800) % 1800) / 10 : value;
}

function setSlider(name: string, value: number): void {
  const slider = input(name);
  moveSlider(name, value);
  input(`${name}-number`).value = slider.value;
}

/** Starts the sliders at what was found. */
export function suggest(blur: Blur): void {
  for (const [name, value] of Object.entries(blur)) if (sizes.includes(name)) setSlider(name, value as number);
}

/** Keeps each slider and its number alike, and calls back on any change but the box's. */
export function onSettingsChange(listener: () => void): void {
  form.addEventListener('submit', (event) => event.preventDefault());
  form.addEventListener('input', ({ target }) => {
    const { id, type, value, valueAsNumber } = target as HTMLInputElement;
    if (type === 'file' || id.startsWith('only-') || (type === 'number' && Number.isNaN(valueAsNumber))) return;
    if (type === 'range') input(`${id}-number`).value = value;
    if (type === 'number') moveSlider(id.replace('-number', ''), valueAsNumber);
    listener();
  });
  form.addEventListener('change', ({ target }) => {
    const [, name] = /^(\w+)-number$/.exec((target as HTMLElement).id) ?? [];
    if (name) setSlider(name, input(name).valueAsNumber);
  });
}

function knownBlur(model: Model, loaded?: Known): Known | undefined {
  const [length, angle, radius, sigma] = sizes.map((name) => input(name).valueAsNumber);
  if (model === 'motion') return { blur: psf.motion({ length, angle }), text: `motion:${length},${angle}` };
  if (model === 'defocus') return { blur: psf.disk({ radius }), text: `defocus:${radius}` };
  if (model === 'gaussian') return { blur: psf.gaussian({ sigma }), text: `gaussian:${sigma}` };
  return model === 'file' ? loaded : undefined;
}

/** The tick starts as the command would have it for this blur, and is an option only once it differs from that. */
function finishOption(isUsual: boolean): { finish?: boolean } {
  const tick = input('finish');
  if (tick.defaultChecked !== isUsual) tick.checked = tick.defaultChecked = isUsual;
  return tick.checked === isUsual ? {} : { finish: tick.checked };
}

/** Also shows the controls of the model that is chosen. */
export function readSettings(only?: Region, loaded?: Known): Settings {
  const model = models.value as Model;
  for (const group of form.querySelectorAll<HTMLElement>('[data-model]')) group.hidden = group.dataset.model !== model;
  element('tone').hidden = model === 'auto';
  const strength = input('strength').valueAsNumber;
  const known = knownBlur(model, loaded);
  const options = {
    ...(strength !== 1 && { strength }),
    ...(model !== 'auto' && input('linear').checked && { linearLight: true as const }),
    ...(only && { only }),
    ...finishOption(model === 'auto' || (isBlur(known?.blur) && known.blur.finish)),
  };
  return { model, known, options };
}

/** A name that starts with a dash would pass for a flag, and a bare word for a command or a shape. */
export const asPath = (name: string): string => (/^-.|^\w+$/.test(name) ? `./${name}` : name);

export const stemOf = (path: string): string => path.replace(/^.*[\\/]/s, '').replace(/(.)\.\w+$/, '$1');

export const resultNameOf = ({ path, extension }: Picture): string => `${stemOf(path)}-sharp${extension}`;

const onlyFlag = (only?: Region): string[] =>
  only ? ['--only', [only.left, only.top, only.width, only.height].join()] : [];

const finishFlag = (finish?: boolean): string[] => (finish === undefined ? [] : [finish ? '--finish' : '--no-finish']);

export function commandFor(
  picture: Picture,
  { known, options: { strength, linearLight, only, finish } }: Settings,
): string {
  return commandLine([
    asPath(picture.path),
    ...['-o', asPath(resultNameOf(picture))],
    ...(known ? ['--psf', known.text] : []),
    ...(strength ? ['--strength', String(strength)] : []),
    ...(linearLight ? ['--linear-light'] : []),
    ...onlyFlag(only),
    ...finishFlag(finish),
  ]);
}

export const burstCommandFor = (picture: Picture, frames: File[], { only, reference, finish }: BurstOptions): string =>
  commandLine([
    'burst',
    ...frames.map(({ name }) => asPath(name)),
    ...['-o', asPath(resultNameOf(picture))],
    ...(reference ? ['--reference', String(reference)] : []),
    ...onlyFlag(only),
    ...finishFlag(finish),
  ]);
