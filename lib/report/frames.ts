// The frames of a burst, as a table.
import { short } from '../core/helpers.js';
import { flipRows } from '../core/rows.js';
import { heatMapUrl } from './display.js';
import { html, type Markup } from './html.js';

interface Taps {
  width: number;
  height: number;
  taps: number[];
}

export interface FramesReport {
  reference: number;
  frames: {
    name: string;
    use: string;
    weight: number;
    shift: { x: number; y: number };
    size?: number;
    kernel?: Taps;
  }[];
  stackKernel?: Taps;
}

/** Kernels are drawn at one scale, so that they compare. */
const zoom = 2;

async function kernelPicture({ taps, width, height }: Taps, isBottomUp: boolean): Promise<Markup> {
  const kernel = { data: Float64Array.from(taps, Math.sqrt), width, height };
  const url = await heatMapUrl(isBottomUp ? flipRows(kernel) : kernel, 0, Math.sqrt(Math.max(...taps)));
  return html`<img alt="Its kernel" width="${zoom * width}" height="${zoom * height}" src="${url}">`;
}

export async function framesSection(
  { reference, frames, stackKernel }: FramesReport,
  isBottomUp = false,
): Promise<Markup> {
  const rows: Markup[] = [];
  for (const [index, { name, use, weight, shift, size, kernel }] of frames.entries()) {
    const isUsed = use !== 'left out';
    rows.push(html`<tr><th>${name}</th><td>${index === reference ? 'the reference' : use}</td>
      <td>${short(100 * weight)}%</td><td>${isUsed && `${shift.x.toFixed(1)}, ${shift.y.toFixed(1)}`}</td>
      <td>${size !== undefined && `${size} px`}</td><td>${kernel && (await kernelPicture(kernel, isBottomUp))}</td></tr>`);
  }
  return html`<section id="frames">
    <h2>The frames</h2>
    <p>A frame's weight is its share of the result's detail. Its shift is in pixels, along the rows and from row to row.</p>
    ${stackKernel && html`<p>The stacked frames have one kernel together: ${await kernelPicture(stackKernel, isBottomUp)}</p>`}
    <table>
      <thead><tr><th>Frame</th><th>Use</th><th>Weight</th><th>Shift</th><th>Blur</th><th>Kernel</th></tr></thead>
      <tbody>${rows}</tbody>
    </table>
  </section>`;
}
