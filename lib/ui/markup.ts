// The page of `deblur ui`, as scripts/bundle.ts writes it. lib/ui/page/ brings it to life.
import { html, Markup } from '../report/html.js';
import { style } from '../report/style.js';
import { viewer } from '../report/viewer.js';

/** The page can reach nothing but the folder that it came from. */
const policy =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src blob:; connect-src 'self'; " +
  "style-src 'unsafe-inline'; img-src data:; form-action 'none'; base-uri 'none'";

const ownStyle = new Markup(`
body { max-width: 1500px; padding: 16px; }
[hidden] { display: none !important; }
:focus-visible { outline: 2px solid #3b82f6; outline-offset: 2px; }
header { display: flex; flex-wrap: wrap; gap: 4px 16px; align-items: center; margin-bottom: 12px; }
header p { flex: 1; margin: 0; min-width: 0; overflow-wrap: anywhere; }
main { display: grid; grid-template-columns: minmax(0, 1fr) 320px; gap: 16px; align-items: start; }
#welcome { padding: 18vh 16px; border: 2px dashed var(--faint); border-radius: 8px; text-align: center; }
body.dropping { outline: 3px dashed #3b82f6; outline-offset: -6px; }
#error { padding: 8px 12px; border-radius: 8px; background: #b3261e; color: #fff; overflow-wrap: anywhere;
  position: sticky; top: 4px; z-index: 2; }
#notes:empty { display: none; }
.bottom-up canvas { transform: scaleY(-1); }
#viewer { max-height: calc(100vh - 170px); }
#after { background: none; }
#after canvas { background: #23262e; }
#preview, #box { position: absolute; left: calc(var(--left) + var(--x) * var(--scale));
  top: calc(var(--top) + var(--y) * var(--scale)); width: calc(var(--w) * var(--scale)); height: calc(var(--h) * var(--scale)); }
#box { outline: 2px dashed #ffd54a; pointer-events: none; }
#viewer.drawing, #viewer.drawing * { cursor: crosshair; }
#work { display: flex; gap: 12px; align-items: center; margin-top: 8px; min-height: 24px; }
#work p { flex: 1; margin: 0; }
form section { margin: 0 0 10px; padding: 12px; }
form h2 { margin-bottom: 6px; font-size: 15px; }
form p { margin: 0; font-size: 14px; }
fieldset { margin: 0; padding: 0; border: 0; min-width: 0; }
.row { display: flex; flex-wrap: wrap; gap: 4px 10px; align-items: center; margin-top: 6px; }
.slider { display: grid; grid-template-columns: 70px minmax(0, 1fr) 68px; gap: 8px; align-items: center; margin-top: 6px; }
.sides { display: grid; grid-template-columns: repeat(4, 1fr); gap: 6px; font-size: 13px; color: var(--faint); }
input[type='number'] { width: 100%; font: inherit; }
.kernel { display: grid; grid-template-columns: 96px 1fr; gap: 12px; align-items: center; margin-top: 8px; }
#kernel { width: 96px; height: 96px; object-fit: contain; image-rendering: pixelated; border-radius: 4px; background: #0c0a22; }
.kernel dl { gap: 0 10px; font-size: 14px; }
#command { margin-top: 8px; font-size: 13px; }
button:disabled { opacity: 0.5; cursor: default; }
.primary { background: var(--ink); color: var(--paper); }
@media (max-width: 800px) {
  header { justify-content: space-between; }
  header p { order: 1; flex-basis: 100%; }
  main { display: block; }
  /* The picture stays in sight while its sliders are dragged. */
  #stage { position: sticky; top: 0; z-index: 1; padding-bottom: 6px; background: var(--paper); }
  #viewer { min-height: 140px; max-height: 34vh; }
  .controls input { min-width: 100%; margin: 0; }
  .controls button { padding: 2px 8px; font-size: 14px; }
  input, button { min-height: 32px; }
  input:is([type='radio'], [type='checkbox']) { width: 32px; margin: 0; vertical-align: middle; }
  form :is(input, button) { scroll-margin-top: 60vh; }
}
`);

const models = { auto: 'Automatic', motion: 'Motion', defocus: 'Defocus', gaussian: 'Gaussian', file: 'From a file' };

function slider(name: string, label: string, [min, max, step, value]: number[]): Markup {
  const range = html`min="${min}" max="${max}" step="${step}" value="${value}"`;
  return html`<div class="slider">
    <label for="${name}">${label}</label>
    <input type="range" id="${name}" ${range}>
    <input type="number" id="${name}-number" aria-label="${label}, as a number" ${name === 'angle' ? html`step="${step}" value="${value}"` : range}>
  </div>`;
}

const layers = {
  before: html`<canvas id="original" role="img" aria-label="Before"></canvas>`,
  after: html`<canvas id="result" role="img" aria-label="After" hidden></canvas>
    <canvas id="preview" role="img" aria-label="A preview of the part in view" hidden></canvas>`,
};

export const pageMarkup = html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="${policy}">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>deblur</title>
  <link rel="icon" href="data:,">
  <style>${style}${ownStyle}</style>
</head>
<body>
  <header>
    <h1>deblur</h1>
    <p id="name"></p>
    <button type="button" id="open">Open a picture</button>
    <input type="file" id="picture-file" accept="image/*" multiple hidden>
  </header>
  <p id="error" role="alert" hidden></p>
  <div id="welcome">
    <h2>Drop a blurred picture here</h2>
    <p>Or drop several of one scene, to make one sharp picture of them.</p>
    <p>It is restored in this page, and never leaves your machine.</p>
  </div>
  <main hidden>
    <div id="stage">
      ${viewer(layers, 1, 1)}
      <div id="work"><p id="status" role="status"></p><progress id="progress" aria-label="Progress" hidden></progress></div>
    </div>
    <form id="settings" autocomplete="off">
      <ul id="notes" class="warnings"></ul>
      <section id="blur">
        <h2 id="blur-heading">The blur</h2>
        <fieldset class="row" aria-labelledby="blur-heading">
          ${Object.entries(models).map(
            ([value, label]) =>
              html`<label><input type="radio" name="model" value="${value}" ${value === 'auto' && 'checked'}> ${label}</label>`,
          )}
        </fieldset>
        <div data-model="motion" hidden>
          ${slider('length', 'Length', [1, 200, 0.1, 10])}
          ${slider('angle', 'Angle', [0, 179.9, 0.1, 0])}
        </div>
        <div data-model="defocus" hidden>${slider('radius', 'Radius', [0.5, 50, 0.05, 3])}</div>
        <div data-model="gaussian" hidden>${slider('sigma', 'Sigma', [0.3, 15, 0.05, 1.5])}</div>
        <div data-model="file" class="row" hidden>
          <button type="button" id="load-psf">Load a PSF</button><span id="psf-name"></span>
          <input type="file" id="psf-file" hidden>
        </div>
        ${slider('strength', 'Strength', [0.1, 4, 0.05, 1])}
        <label class="row" id="tone" hidden><input type="checkbox" id="linear"> Blurred in linear light</label>
        <div class="kernel"><canvas id="kernel" role="img" aria-label="The blurred picture of a point"></canvas><dl id="facts"></dl></div>
      </section>
      <section>
        <label class="row"><input type="checkbox" id="finish" checked> Finish a photograph with the network</label>
      </section>
      <section>
        <h2>Only a box</h2>
        <div class="sides">
          ${['left', 'top', 'width', 'height'].map((side) => html`<label>${side} <input type="number" id="only-${side}" min="0"></label>`)}
        </div>
        <div class="row">
          <button type="button" id="draw-box" aria-pressed="false">Drag a box</button>
          <button type="button" id="clear-box">Whole picture</button>
        </div>
      </section>
      <section>
        <div class="row">
          <button type="button" id="save" class="primary">Save the result</button>
          <button type="button" id="save-psf">Save the PSF</button>
          <button type="button" id="copy">Copy the command</button>
        </div>
        <p id="saving" role="status"></p>
        <pre id="command"></pre>
      </section>
    </form>
  </main>
  <script src="viewer.js"></script>
  <script src="page.js"></script>
</body>
</html>
`.source;
