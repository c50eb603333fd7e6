// What a paper's module hands to the page. It holds data only: bench/papers/page.ts does all the drawing.
import type { Image } from '../../lib/index.js';

/** Rows of figures, the paper's beside ours. It is printed on the terminal too. Format numbers to the digits that count. */
export interface Table {
  kind: 'table';
  columns: string[];
  rows: (string | number)[][];
}

export interface Curve {
  name: string;
  points: [x: number, y: number][];
}

export interface Axis {
  label: string;
  log?: boolean;
  domain?: [number, number];
}

export interface Chart {
  kind: 'chart';
  title: string;
  x: Axis;
  y: Axis;
  curves: Curve[];
}

export interface Picture {
  caption: string;
  /** Floats are shown from 0 to 1, unless `stretch` is set. Small pictures are enlarged without smoothing. */
  image: Image;
  /** Shows the least sample as black and the greatest as white: for PSFs and spectra. */
  stretch?: boolean;
}

/** A row of pictures. */
export interface Pictures {
  kind: 'pictures';
  pictures: Picture[];
}

export type Figure = Table | Chart | Pictures;

export interface Experiment {
  title: string;
  /** Plain text: what is run, and what to look for. */
  text: string;
  figures: Figure[];
}

export interface Paper {
  authors: string;
  title: string;
  experiments: Experiment[];
}

/**
 * Each paper's module exports one of these as `reproduce`. `data` is the folder of benchmark pictures if one was given;
 * without it the module makes its own pictures.
 */
export type Reproduce = (data: string | undefined) => Promise<Paper>;
