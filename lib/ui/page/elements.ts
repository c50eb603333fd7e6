import type { Region } from '../../core/image.js';
import { flipRegion } from '../../core/rows.js';

export const element = <T extends HTMLElement = HTMLElement>(id: string): T => document.getElementById(id) as T;
export const input = (id: string): HTMLInputElement => element<HTMLInputElement>(id);
export const canvas = (id: string): HTMLCanvasElement => element<HTMLCanvasElement>(id);

export function showStatus(text: string, fraction?: number): void {
  // A screen reader speaks whenever this is set.
  if (element('status').textContent !== text) element('status').textContent = text;
  Object.assign(element('progress'), { hidden: fraction === undefined, value: fraction ?? 0 });
}

/** With no message, takes the last one away. */
export function showError(message = ''): void {
  Object.assign(element('error'), { textContent: message, hidden: message === '' });
}

/** Says what is neither progress nor an error, such as a warning. With none, takes the last away. */
export function showNotes(notes: string[] = []): void {
  element('notes').replaceChildren(
    ...notes.map((textContent) => Object.assign(document.createElement('li'), { textContent })),
  );
}

/** A picture whose first row is the bottom one is held and counted as its file has it, and only drawn turned over. */
export function setBottomUp(isOn = false): void {
  document.body.classList.toggle('bottom-up', isOn);
}

/** A region of the picture as it is drawn, or the other way round. */
export const asDrawn = <T extends Region>(region: T): T =>
  document.body.classList.contains('bottom-up') ? flipRegion(region, canvas('original').height) : region;

/** Lays an element of the viewer over a part of the picture. */
export function place({ style }: HTMLElement, region: Region): void {
  const { left, top, width, height } = asDrawn(region);
  for (const [name, value] of Object.entries({ x: left, y: top, w: width, h: height }))
    style.setProperty(`--${name}`, `${value}px`);
}

export function download(blob: Blob, name: string): void {
  const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
