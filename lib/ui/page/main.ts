// Connects the page's controls to the open picture.
import { messageOf } from '../../core/errors.js';
import type { Region } from '../../core/image.js';
import { stretchFor } from '../../report/stretch.js';
import type { Picture, Warned } from '../files.js';
import { onBoxChange, showBox } from './box.js';
import { BurstEditor } from './burst-editor.js';
import { bitmapOf, draw } from './display.js';
import { Editor } from './editor.js';
import { asDrawn, canvas, element, input, setBottomUp, showError, showNotes, showStatus } from './elements.js';
import { contentsOf, files, givenPicture, isServed } from './files.js';
import type { View } from './preview.js';
import { loadPsf } from './psf-file.js';
import { savePsf, saveResult } from './save.js';
import { asPath, type Known, onSettingsChange, readSettings, resetSettings, setModel } from './settings.js';

let editor: Editor | BurstEditor | undefined;
let only: Region | undefined;
let loaded: Known | undefined;

function report(error: unknown): void {
  if (!(error instanceof Error && error.name === 'AbortError')) showError(messageOf(error));
}

/** A listener whose failure is shown in the page. */
const guarded =
  <T extends unknown[]>(action: (...args: T) => unknown) =>
  async (...args: T): Promise<void> => {
    showError();
    try {
      await action(...args);
    } catch (error) {
      report(error);
    }
  };

const update = guarded(() => editor?.change(readSettings(only, loaded)));

let latest: unknown;

/** Of two that are read at once, the one that was asked for last is shown. `frames` are those of its burst. */
const show = guarded(async (reading: Promise<Warned<Picture> | undefined>, frames: File[] = []) => {
  latest = reading;
  const picture = await reading;
  if (!picture) return;
  const { path, image, warnings } = picture;
  const stretch = stretchFor(image);
  const bitmap = await bitmapOf(image, stretch);
  if (latest !== reading) return;
  draw(canvas('original'), bitmap);
  editor?.close();
  const isBurst = frames.length > 1;
  editor = isBurst ? new BurstEditor(picture, frames, stretch, report) : new Editor(picture, stretch, report);
  for (const id of ['blur', 'save-psf']) element(id).hidden = isBurst;
  only = undefined;
  showBox(only);
  resetSettings();
  setBottomUp(image.metadata?.bottomUp);
  showNotes(warnings);
  Object.assign(element('viewer').dataset, { width: image.width, height: image.height });
  element('name').textContent =
    `${path}${isBurst ? ` and ${frames.length - 1} more` : ''} · ${image.width} × ${image.height} px`;
  element('welcome').hidden = true;
  document.querySelector('main')?.removeAttribute('hidden');
  await update();
});

/** Several files are a burst. */
function open(chosen: File[]): Promise<void> {
  const frames = chosen.toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  return show(contentsOf(frames[0]).then(files.readPicture), frames);
}

const usePsf = guarded(async ([file]: File[]) => {
  const { blur, warnings } = await loadPsf(file);
  loaded = { blur, text: asPath(file.name) };
  element('psf-name').textContent = file.name;
  showNotes(warnings);
  setModel('file');
  await update();
});

function onFile(button: string, chooser: string, listener: (chosen: File[]) => void): void {
  element(button).addEventListener('click', () => input(chooser).click());
  input(chooser).addEventListener('change', () => {
    const chosen = Array.from(input(chooser).files ?? []);
    // So that the same file can be chosen again.
    input(chooser).value = '';
    if (chosen.length > 0) listener(chosen);
  });
}

const onClick = (id: string, action: (editor: Editor | BurstEditor) => unknown): void =>
  element(id).addEventListener(
    'click',
    guarded(() => editor && action(editor)),
  );

onFile('open', 'picture-file', open);
onFile('load-psf', 'psf-file', usePsf);
onSettingsChange(update);
onBoxChange((box) => {
  only = box;
  update();
});
element('viewer').addEventListener('view', (event) => {
  if (editor instanceof Editor) editor.followView(asDrawn((event as CustomEvent<View>).detail));
});

for (const name of ['dragover', 'dragleave', 'drop'] as const) {
  addEventListener(name, (event) => {
    event.preventDefault();
    document.body.classList.toggle('dropping', name === 'dragover');
    const dropped = name === 'drop' ? Array.from(event.dataTransfer?.files ?? []) : [];
    if (dropped.length === 0) return;
    if (editor instanceof Editor && /\.(txt|csv|tsv|json)$/i.test(dropped[0].name)) usePsf(dropped);
    else open(dropped);
  });
}
addEventListener('paste', ({ clipboardData }) => {
  const pasted = Array.from(clipboardData?.files ?? []);
  if (pasted.length > 0) open(pasted);
});

onClick('save', saveResult);
onClick('save-psf', (shown) => shown instanceof Editor && savePsf(shown));
onClick('copy', async () => {
  const command = element('command');
  getSelection()?.selectAllChildren(command);
  try {
    await navigator.clipboard.writeText(command.textContent ?? '');
    showStatus('The command was copied.');
  } catch {
    // A page that is not served securely has no clipboard.
    showStatus('The command is selected: copy it with the keyboard.');
  }
});

if (isServed) input('picture-file').accept = '';
show(givenPicture());
