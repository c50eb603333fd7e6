import { html, Markup } from './html.js';
import type { Pair } from './spectra.js';

const zooms = [1, 2, 4, 8];

/** Two pictures under one slider, which zoom and pan together. It needs `viewerScript` after it. */
export function viewer(urls: Pair<string>, width: number, height: number): Markup {
  return html`
    <div id="viewer" data-width="${width}" data-height="${height}" style="aspect-ratio: ${width} / ${height}">
      <div class="layer" id="before"><img alt="Before" src="${urls.before}"><span>Before</span></div>
      <div class="layer" id="after"><img alt="After" src="${urls.after}"><span>After</span></div>
      <div id="divider"></div>
    </div>
    <div class="controls">
      <input id="split" type="range" min="0" max="100" value="50" aria-label="Divider between before and after">
      <button type="button" data-zoom="0">Fit</button>
      ${zooms.map((zoom) => html`<button type="button" data-zoom="${zoom}">${100 * zoom}%</button>`)}
    </div>`;
}

export const viewerScript = new Markup(`
const viewer = document.getElementById('viewer');
const split = document.getElementById('split');
const buttons = [...document.querySelectorAll('[data-zoom]')];
const size = [Number(viewer.dataset.width), Number(viewer.dataset.height)];
let zoom = 0; // Screen pixels for one of the picture's; 0 fits the whole picture.
let centre = size.map((side) => side / 2);

const frame = () => [viewer.clientWidth, viewer.clientHeight];
const scale = () => zoom || Math.min(frame()[0] / size[0], frame()[1] / size[1]);

function draw() {
  centre = centre.map((at, axis) => {
    const half = Math.min(size[axis], frame()[axis] / scale()) / 2;
    return Math.min(size[axis] - half, Math.max(half, at));
  });
  const [left, top] = centre.map((at, axis) => Math.round(frame()[axis] / 2 - at * scale()) + 'px');
  const rendering = scale() >= 2 ? 'pixelated' : 'auto';
  const values = { left, top, rendering, width: size[0] * scale() + 'px', split: split.value + '%' };
  for (const [name, value] of Object.entries(values)) viewer.style.setProperty('--' + name, value);
  for (const button of buttons) button.setAttribute('aria-pressed', Number(button.dataset.zoom) === zoom);
}

viewer.addEventListener('pointerdown', (down) => {
  const start = centre;
  viewer.setPointerCapture(down.pointerId);
  viewer.onpointermove = ({ clientX, clientY }) => {
    if (zoom === 0 || down.target.id === 'divider') {
      split.value = (100 * (clientX - viewer.getBoundingClientRect().left)) / frame()[0];
    } else {
      centre = [start[0] - (clientX - down.clientX) / zoom, start[1] - (clientY - down.clientY) / zoom];
    }
    draw();
  };
});
for (const end of ['pointerup', 'pointercancel']) viewer.addEventListener(end, () => (viewer.onpointermove = null));
viewer.addEventListener('dblclick', ({ clientX, clientY }) => {
  const { left, top } = viewer.getBoundingClientRect();
  centre = [clientX - left, clientY - top].map((at, axis) => centre[axis] + (at - frame()[axis] / 2) / scale());
  zoom = buttons.map((button) => Number(button.dataset.zoom)).find((step) => step > 1.2 * scale()) ?? 0;
  draw();
});
for (const button of buttons) {
  button.addEventListener('click', () => {
    zoom = Number(button.dataset.zoom);
    draw();
  });
}
split.addEventListener('input', draw);
new ResizeObserver(draw).observe(viewer);
draw();
`);
