import { boundsOf, type CheckedImage, checkImage, type Image, type Region } from '../core/image.js';
import { flipRegion, flipRows } from '../core/rows.js';
import { isVolume, type Volume } from '../core/volume.js';
import { hasGaps } from '../io/sample-types.js';
import { isField, takeField } from '../psf/check.js';
import { sampleField } from '../psf/field.js';
import type { KernelField, Psf, PsfField } from '../psf/types.js';
import { displayScale, photographUrl } from './display.js';
import { warningList, wholePage } from './document.js';
import { otfFigure, psfFigure, spectrumFigure } from './figures.js';
import { type FramesReport, framesSection } from './frames.js';
import { html, type Markup } from './html.js';
import { project, projectionsFigure } from './projections.js';
import { measureSpectra, type Pair } from './spectra.js';
import { type Stretch, stretchFor } from './stretch.js';
import { viewer, viewerScript } from './viewer.js';

export interface Report {
  /** The input file's name. */
  title: string;
  summary: string;
  before: Image | Volume;
  after: Image | Volume;
  psf: Psf | Volume | PsfField;
  /** Names and values, such as the blur's parameters. */
  facts: [string, string][];
  warnings?: string[];
  /** The box that was restored, if not the whole. */
  only?: Region;
  /** Of a burst, whose reference is `before`. */
  burst?: FramesReport;
  command: string;
}

function flipBlur(blur: Report['psf']): Report['psf'] {
  if (!isField(blur)) return flipRows(blur);
  const { psfs, columns, rows } = blur;
  const opposite = (node: number): number => node + columns * (rows - 1 - 2 * Math.floor(node / columns));
  return { ...blur, psfs: psfs.map((_, node) => flipRows(psfs[opposite(node)])) };
}

/** The same with its first row at the top, as a page draws it. */
function upright(report: Report): Report {
  const { before, after, psf, only } = report;
  if (!before.metadata?.bottomUp) return report;
  const flipped = { before: flipRows(before), after: flipRows(after), psf: flipBlur(psf) };
  return { ...report, ...flipped, only: only && flipRegion(only, before.height) };
}

/** The two pictures under the slider, the PSF as it is drawn, and the sections after it. */
interface Body {
  pictures: Pair<CheckedImage>;
  stretches: Pair<Stretch>;
  field: KernelField;
  sections: Markup;
}

/** Spectra need a value everywhere. */
function withoutGaps(image: CheckedImage, { black }: Stretch): CheckedImage {
  return hasGaps(image.data)
    ? { ...image, data: image.data.map((value) => (Number.isFinite(value) ? value : black)) }
    : image;
}

/** The middle of what was restored, over which a field has about one PSF. */
function regionToMeasure(frame: CheckedImage, { columns, rows }: KernelField, box = boundsOf(frame)): Region {
  const most = (side: number): number => Math.ceil(side / Math.max(columns, rows));
  const [width, height] = [Math.min(box.width, most(frame.width)), Math.min(box.height, most(frame.height))];
  return { left: box.left + ((box.width - width) >> 1), top: box.top + ((box.height - height) >> 1), width, height };
}

async function pictureBody(pictures: Pair<CheckedImage>, { psf, only }: Report): Promise<Body> {
  const field = takeField(psf);
  const stretch = stretchFor(pictures.before);
  const whole = { before: withoutGaps(pictures.before, stretch), after: withoutGaps(pictures.after, stretch) };
  const unit = Math.max(stretch.white, -stretch.black) || 1;
  const region = regionToMeasure(pictures.before, field, only);
  const [kernel] = sampleField(field, pictures.before, region, 1, 1);
  const { power, otf } = await measureSpectra(whole, kernel, unit, region);
  const where = only
    ? 'Measured in the box that was restored.'
    : field.columns * field.rows > 1 && 'Measured at the centre of the frame.';
  const sections = html`<section id="spectrum">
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
  </section>`;
  return { pictures, stretches: { before: stretch, after: stretch }, field, sections };
}

/** A PSF with depth is drawn from the side, by the square root of its light so that its cones show. */
function sideOf(psf: Report['psf']): KernelField {
  if (isField(psf) || !isVolume(psf) || psf.slices === 1) return takeField(psf);
  const side = project(psf).y;
  return takeField({ ...side, data: side.data.map((tap) => Math.sqrt(Math.max(tap, 0))) });
}

async function stackBody(before: Volume, after: Volume, psf: Report['psf']): Promise<Body> {
  const views = { before: project(before), after: project(after) };
  const stretches = { before: stretchFor(views.before.y), after: stretchFor(views.after.y) };
  const { x = 1, z = x } = before.metadata?.voxelSize ?? {};
  const sections = html`<section id="projections">
    <h2>Projections</h2>
    <p>The brightest voxel along each axis. Before and after are each scaled to their own range, since restoring gathers
    the haze into far brighter peaks.</p>
    ${await projectionsFigure(views, stretches, z / x)}
  </section>`;
  return { pictures: { before: views.before.z, after: views.after.z }, stretches, field: sideOf(psf), sections };
}

/** One self-contained HTML page about a restoration. */
export async function renderReport(given: Report): Promise<string> {
  const report = upright(given);
  const { pictures, stretches, field, sections } =
    isVolume(report.before) && isVolume(report.after)
      ? await stackBody(report.before, report.after, report.psf)
      : await pictureBody({ before: checkImage(report.before), after: checkImage(report.after) }, report);
  const { before, after } = pictures;
  const layers = {
    before: html`<img alt="Before" src="${await photographUrl(before, stretches.before)}">`,
    after: html`<img alt="After" src="${await photographUrl(after, stretches.after)}">`,
  };
  const scale = displayScale(before);
  const isSide = isVolume(report.psf as Image) && (report.psf as Volume).slices > 1;
  const body = html`<p>${report.summary} ${scale < 1 && `The picture is shown at ${Math.round(100 * scale)}% of its resolution.`}
  ${stretches.before.softness !== undefined && 'Faint levels are stretched so that they can be seen.'}</p>
  ${warningList(report.warnings ?? [])}
  ${viewer(layers, before.width, before.height)}
  <section id="blur">
    <h2>What was found and done</h2>
    <div class="columns">
      <dl>${report.facts.map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>
      ${await psfFigure(field, isSide)}
    </div>
  </section>
  ${report.burst && (await framesSection(report.burst, given.before.metadata?.bottomUp))}
  ${sections}`;
  return wholePage(report.title, body, report.command, viewerScript);
}
