import { createHash } from 'node:crypto';
import { checkImage, type Image } from '../core/image.js';
import { takeField } from '../psf/check.js';
import type { Kernel, KernelField, Psf, PsfField } from '../psf/types.js';
import { displayScale, displayWhite, photographUrl } from './display.js';
import { otfFigure, psfFigure, spectrumFigure } from './figures.js';
import { html } from './html.js';
import { measureSpectra } from './spectra.js';
import { style } from './style.js';
import { viewer, viewerScript } from './viewer.js';

export interface Report {
  /** The input file's name. */
  title: string;
  summary: string;
  before: Image;
  after: Image;
  psf: Psf | PsfField;
  /** Names and values, such as the blur's parameters. */
  facts: [string, string][];
  command: string;
}

function centralKernel({ data, width, height, columns, rows }: KernelField): Kernel {
  const start = ((rows >> 1) * columns + (columns >> 1)) * width * height;
  return { data: data.subarray(start, start + width * height), width, height };
}

/** The page may load nothing, and run no script but its own. */
function policy(): string {
  const digest = createHash('sha256').update(viewerScript.source).digest('base64');
  return `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${digest}'`;
}

/** One self-contained HTML page about a restoration. */
export async function renderReport(report: Report): Promise<string> {
  const [before, after] = [checkImage(report.before), checkImage(report.after)];
  const field = takeField(report.psf);
  const white = displayWhite(before);
  const nodesAcross = Math.max(field.columns, field.rows);
  const { power, otf } = await measureSpectra({ before, after }, centralKernel(field), white, 1 / nodesAcross);
  const urls = { before: await photographUrl(before, white), after: await photographUrl(after, white) };
  const scale = displayScale(before);
  const where = nodesAcross > 1 && 'Measured at the centre of the frame.';
  return html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="${policy()}">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${report.title} · deblur</title>
  <style>${style}</style>
</head>
<body>
  <h1>${report.title}</h1>
  <p>${report.summary} ${scale < 1 && `The picture is shown at ${Math.round(100 * scale)}% of its resolution.`}</p>
  ${viewer(urls, before.width, before.height)}
  <section id="blur">
    <h2>The blur</h2>
    <div class="columns">
      <dl>${report.facts.map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>
      ${await psfFigure(field)}
    </div>
  </section>
  <section id="spectrum">
    <h2>Spectrum</h2>
    <p>How much of the picture lies at each fineness of detail. The curves are means over all directions; the maps have
    coarse detail at the centre and fine at the edge. ${where}</p>
    ${await spectrumFigure(power)}
  </section>
  <section id="otf">
    <h2>Optical transfer function</h2>
    <p>The share of the scene's contrast that reaches the picture; 1 is perfect. After is the blur's OTF times the gain
    measured between the two pictures, so it is only as true as the PSF. ${where}</p>
    ${await otfFigure(otf)}
  </section>
  <section>
    <h2>To repeat this result</h2>
    <pre id="command">${report.command}</pre>
  </section>
  <script>${viewerScript}</script>
</body>
</html>
`.source;
}
