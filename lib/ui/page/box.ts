// The box of `only`: dragged on the picture, or typed.
import { clamp } from '../../core/helpers.js';
import type { Region } from '../../core/image.js';
import { asDrawn, canvas, element, input, place } from './elements.js';

const sides = ['left', 'top', 'width', 'height'] as const;
/** A shorter drag is a click. */
const leastSide = 8;

const viewer = element('viewer');
const outline = viewer.appendChild(Object.assign(document.createElement('div'), { id: 'box', hidden: true }));
const toggle = element('draw-box');

function showOutline(box: Region | undefined): void {
  outline.hidden = !box;
  if (box) place(outline, box);
}

export function showBox(box: Region | undefined): void {
  showOutline(box);
  for (const side of sides) input(`only-${side}`).value = String(box?.[side] ?? '');
}

function setDrawing(isOn: boolean): void {
  toggle.setAttribute('aria-pressed', String(isOn));
  viewer.classList.toggle('drawing', isOn);
}

/** The nearest corner of a pixel. */
function pointOf({ clientX, clientY }: PointerEvent): [number, number] {
  const picture = canvas('original');
  const { left, top, width, height } = picture.getBoundingClientRect();
  const along = (share: number, side: number): number => Math.round(clamp(share, 0, 1) * side);
  return [along((clientX - left) / width, picture.width), along((clientY - top) / height, picture.height)];
}

/** What the frame holds of it. The numbers stay as they were typed, so that a box which is moved back has its size. */
function typedBox(): Region | undefined {
  const values = sides.map((side) => Math.round(input(`only-${side}`).valueAsNumber));
  if (values.some(Number.isNaN)) return undefined;
  const frame = canvas('original');
  const [left, top] = [clamp(values[0], 0, frame.width - 1), clamp(values[1], 0, frame.height - 1)];
  return { left, top, width: clamp(values[2], 1, frame.width - left), height: clamp(values[3], 1, frame.height - top) };
}

export function onBoxChange(listener: (box: Region | undefined) => void): void {
  const settle = (box?: Region): void => {
    showBox(box);
    listener(box);
  };
  toggle.addEventListener('click', () => setDrawing(!viewer.classList.contains('drawing')));
  addEventListener('keydown', ({ key }) => key === 'Escape' && setDrawing(false));
  element('clear-box').addEventListener('click', () => settle());
  for (const side of sides) {
    input(`only-${side}`).addEventListener('change', () => {
      const box = typedBox();
      if (!box && outline.hidden) return;
      showOutline(box);
      listener(box);
    });
  }

  const drag = (down: PointerEvent): void => {
    if (!down.shiftKey && !viewer.classList.contains('drawing')) return;
    // Or the viewer would pan.
    down.stopImmediatePropagation();
    viewer.setPointerCapture(down.pointerId);
    const [before, [x0, y0], ended] = [typedBox(), pointOf(down), new AbortController()];
    const boxTo = (event: PointerEvent): Region => {
      const [x, y] = pointOf(event);
      return asDrawn({
        left: Math.min(x, x0),
        top: Math.min(y, y0),
        width: Math.abs(x - x0),
        height: Math.abs(y - y0),
      });
    };
    const end = (event: PointerEvent): void => {
      ended.abort();
      setDrawing(false);
      const box = boxTo(event);
      if (event.type === 'pointerup' && Math.min(box.width, box.height) >= leastSide) settle(box);
      else showBox(before);
    };
    viewer.addEventListener('pointermove', (move) => showBox(boxTo(move)), { signal: ended.signal });
    for (const name of ['pointerup', 'pointercancel'] as const)
      viewer.addEventListener(name, end, { signal: ended.signal });
  };
  viewer.addEventListener('pointerdown', drag, { capture: true });
}
