import { rampStops } from './heat-map.js';
import { Markup } from './html.js';

export const style = new Markup(`
:root { color-scheme: light dark; --paper: #faf9f6; --card: #fff; --ink: #1d2027; --faint: #5f6672; --rule: #dedcd5; }
@media (prefers-color-scheme: dark) {
  :root { --paper: #14161b; --card: #1d2027; --ink: #e9e7e1; --faint: #9ba2ae; --rule: #343945; }
}
* { box-sizing: border-box; }
body { max-width: 1100px; margin: 0 auto; padding: 24px 16px 48px; background: var(--paper); color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif; }
h1 { margin: 0; font-size: 24px; overflow-wrap: anywhere; }
h2 { margin: 0 0 12px; font-size: 17px; }
p, figcaption, dt { color: var(--faint); }
p { margin: 4px 0 12px; }
section { margin-top: 16px; padding: 16px; border: 1px solid var(--rule); border-radius: 8px; background: var(--card); }
figure { margin: 0; }
figcaption { font-size: 13px; text-align: center; }
pre { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere; user-select: all; }
dl { display: grid; grid-template-columns: auto 1fr; gap: 6px 20px; margin: 0; align-content: start; }
dd { margin: 0; overflow-wrap: anywhere; }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(340px, 100%), 1fr)); gap: 16px 28px;
  align-items: center; }
.maps { display: grid; grid-template-columns: 1fr 1fr; gap: 4px 10px; }
.maps img { display: block; width: 100%; }
.projections { gap: 12px 10px; }
.projections img { width: auto; min-width: min(100%, 320px); max-width: 100%; margin: auto; image-rendering: pixelated; }
.ramp { grid-column: span 2; display: flex; gap: 8px; align-items: center; color: var(--faint); font-size: 13px; }
.ramp i { flex: 1; height: 8px;
  background: linear-gradient(to right, ${rampStops.map((colour) => `rgb(${colour})`).join(', ')}); }
#psf { display: block; width: 100%; height: 260px; object-fit: contain; image-rendering: pixelated; }
#viewer { position: relative; width: 100%; min-height: 200px; max-height: 75vh; overflow: hidden; border-radius: 8px;
  cursor: grab; touch-action: none; user-select: none; --split: 50%; }
.layer { position: absolute; inset: 0; overflow: hidden; background: #23262e; }
.layer :is(img, canvas) { position: absolute; left: var(--left); top: var(--top); width: var(--width, 100%); pointer-events: none;
  image-rendering: var(--rendering); }
.layer span { position: absolute; top: 10px; padding: 1px 10px; border-radius: 12px; background: #000a; color: #fff; }
#before span { left: 10px; }
#after span { right: 10px; }
#after { clip-path: inset(0 0 0 var(--split)); }
#divider { position: absolute; top: 0; bottom: 0; left: var(--split); width: 36px; margin-left: -18px; cursor: ew-resize;
  background: linear-gradient(#fff, #fff) center / 2px 100% no-repeat; }
#divider::after { content: '‹ ›'; position: absolute; top: calc(50% - 18px); width: 36px; border-radius: 50%;
  background: #fff; color: #222; font: 600 18px/36px system-ui, sans-serif; text-align: center; }
.controls { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; margin-top: 10px; }
.controls input { flex: 1; min-width: 160px; margin-right: 16px; }
button { padding: 4px 12px; border: 1px solid var(--rule); border-radius: 6px; background: var(--card); color: inherit;
  font: inherit; cursor: pointer; }
button[aria-pressed='true'] { background: var(--ink); color: var(--paper); }
button, input[type='range'] { min-height: 32px; }
.warnings { margin: 8px 0; padding: 6px 12px 6px 28px; border-left: 3px solid #e8701a; overflow-wrap: anywhere; }
#frames img { image-rendering: pixelated; vertical-align: middle; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 6px 8px 6px 0; text-align: left; vertical-align: top; overflow-wrap: anywhere; }
tbody :is(th, td) { border-top: 1px solid var(--rule); font-weight: normal; }
thead th, [data-status] { overflow-wrap: normal; }
[data-status='unsolved'], [data-status='failed'] { color: #d9480f; font-weight: 600; }
`);
