import type * as PlotModule from '@observablehq/plot' with { 'resolution-mode': 'import' };
import { Markup } from './html.js';

export type Plot = typeof PlotModule;

/**
 * Draws an Observable Plot with no browser, as inline SVG. The libraries take long to load, so they are loaded here.
 * Marks and legends that need a canvas (`raster`, colour ramps) do not work; swatch legends do.
 */
export async function renderPlot(describe: (plot: Plot) => PlotModule.PlotOptions): Promise<Markup> {
  const [plot, { parseHTML }] = await Promise.all([import('@observablehq/plot'), import('linkedom')]);
  const { document } = parseHTML('<!doctype html><html><body></body></html>');
  return new Markup(plot.plot({ ...describe(plot), document }).outerHTML);
}
