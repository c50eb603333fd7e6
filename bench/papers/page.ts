import { encodeImage } from '../../lib/io/index.js';
import { dataUrl, html, Markup } from '../../lib/report/html.js';
import { renderPlot } from '../../lib/report/plot.js';
import type { Axis, Chart, Experiment, Figure, Paper, Picture, Table } from './paper.js';

const style = new Markup(`
  body { font: 16px/1.5 system-ui, sans-serif; color: #1c1e21; background: white; max-width: 1120px; margin: 2em auto; padding: 0 1em }
  h2 { margin: 2em 0 0; padding-top: 1em; border-top: 2px solid }
  p { max-width: 48em }
  figure { margin: 0 }
  figcaption { font-size: 14px; color: #555 }
  img { display: block; image-rendering: pixelated; max-width: 100% }
  table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
  th, td { padding: 0.2em 0.8em; border-bottom: 1px solid #ddd; text-align: right }
  th:first-child, td:first-child { text-align: left }
  .figures, .pictures { display: flex; flex-wrap: wrap; align-items: flex-start; gap: 1.5em }
  .pictures { flex-basis: 100%; gap: 0.75em }
  .pictures figure { width: min-content }
  .pictures img { max-width: none }
  .table { flex-basis: 100%; overflow-x: auto }
  .chart { width: 540px; max-width: 100% }
`);

/** Small pictures are enlarged by a whole factor, up to this many pixels. */
const shownSide = 260;

async function renderPicture({ caption, image, stretch }: Picture): Promise<Markup> {
  const values = Float64Array.from(image.data);
  const white = image.data.BYTES_PER_ELEMENT > 2 ? 1 : 256 ** image.data.BYTES_PER_ELEMENT - 1;
  const low = stretch ? values.reduce((a, b) => Math.min(a, b)) : 0;
  const high = stretch ? values.reduce((a, b) => Math.max(a, b)) : white;
  const data = Uint8ClampedArray.from(values, (value) => (255 * (value - low)) / (high - low));
  const png = await encodeImage({ data, width: image.width, height: image.height }, { format: 'png' });
  const zoom = Math.max(1, Math.floor(shownSide / Math.max(image.width, image.height)));
  return html`<figure><img src="${dataUrl(png, 'png')}" width="${zoom * image.width}" alt="${caption}">
    <figcaption>${caption}</figcaption></figure>`;
}

async function renderChart({ title, x, y, curves }: Chart): Promise<Markup> {
  const scale = ({ label, log, domain }: Axis) => ({
    label,
    domain,
    grid: true,
    nice: !log && !domain,
    type: log ? ('log' as const) : undefined,
  });
  const points = curves.flatMap(({ name, points }) => points.map(([x, y]) => ({ name, x, y })));
  const plot = await renderPlot((Plot) => ({
    width: 540,
    height: 300,
    marginLeft: 50,
    marginBottom: 36,
    x: scale(x),
    y: scale(y),
    color: { legend: true, domain: curves.map(({ name }) => name) },
    marks: [Plot.line(points, { x: 'x', y: 'y', stroke: 'name', clip: true })],
  }));
  return html`<figure class="chart"><figcaption>${title}</figcaption>${plot}</figure>`;
}

const renderTable = ({ columns, rows }: Table): Markup =>
  html`<div class="table"><table><tr>${columns.map((column) => html`<th>${column}</th>`)}</tr>
    ${rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>`)}</table></div>`;

async function renderFigure(figure: Figure): Promise<Markup> {
  if (figure.kind === 'table') return renderTable(figure);
  if (figure.kind === 'chart') return renderChart(figure);
  return html`<div class="pictures">${await Promise.all(figure.pictures.map(renderPicture))}</div>`;
}

const renderExperiment = async ({ title, text, figures }: Experiment): Promise<Markup> =>
  html`<h3>${title}</h3><p>${text}</p><div class="figures">${await Promise.all(figures.map(renderFigure))}</div>`;

const renderPaper = async ({ authors, title, experiments }: Paper, index: number): Promise<Markup> =>
  html`<section id="paper-${index}"><h2>${title}</h2><p>${authors}</p>
    ${await Promise.all(experiments.map(renderExperiment))}</section>`;

/** One page that needs no other file. */
export async function renderPage(papers: Paper[]): Promise<string> {
  const contents = papers.map(
    ({ authors, title }, index) => html`<li><a href="#paper-${index}">${title}</a>, ${authors}</li>`,
  );
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>The papers behind deblur</title><style>${style}</style></head>
<body><h1>The papers behind deblur</h1><p>Each experiment is rerun through the public API.</p><ol>${contents}</ol>
${await Promise.all(papers.map(renderPaper))}</body></html>
`.source;
}
