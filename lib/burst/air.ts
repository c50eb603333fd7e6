// The air distorts each frame, the reference too, but not their mean.
import { quantile, sum } from '../core/helpers.js';
import { boundsOf } from '../core/image.js';
import type { Job } from '../core/job.js';
import type { CellMap } from '../core/operations.js';
import { readGrey } from '../survey/luminance.js';
import { looksSharp, sharpnessOf } from '../survey/sharpness.js';
import type { Survey } from '../survey/survey.js';
import { type Canvas, type Laid, project } from './canvas.js';

/** As a share of the longer side. If the frames lie further than this from the reference's view, the camera has turned. */
const mostDistortion = 0.03;
/** In pixels. Through the air, the parts of a frame shift against one another by more than this. */
const leastShimmer = 0.2;

export class MeanView {
  private readonly sums: Float64Array[];
  private count = 0;
  private distortion = 0;
  private readonly flows: Float64Array[];
  private flowPower = 0;

  /** `cells` is any frame's flow. */
  constructor(
    private readonly canvas: Canvas,
    private readonly cells: CellMap,
  ) {
    const blank = (): Float64Array[] => [0, 1].map(() => new Float64Array(cells.values.data.length));
    [this.sums, this.flows] = [blank(), blank()];
  }

  add({ homography, flowX, flowY }: Laid): void {
    const { values, spacing } = this.cells;
    const flows = [flowX, flowY].map((flow) => flow?.values.data ?? new Float32Array(values.data.length));
    for (const axis of [0, 1]) {
      const shifts = flows[axis].map((_, cell) => {
        const middle = [cell % values.width, Math.floor(cell / values.width)].map(
          (place) => (place + 0.5) * spacing - 0.5,
        );
        return project(homography, middle[0] + flows[0][cell], middle[1] + flows[1][cell])[axis] - middle[axis];
      });
      const [drift, flowDrift] = [shifts, flows[axis]].map((each) => sum(each) / each.length);
      shifts.forEach((shift, cell) => {
        this.sums[axis][cell] += shift - drift;
        this.distortion += (shift - drift) ** 2 / shifts.length;
        this.flows[axis][cell] += flows[axis][cell] - flowDrift;
        this.flowPower += (flows[axis][cell] - flowDrift) ** 2 / shifts.length;
      });
    }
    this.count++;
  }

  /** Whether the camera stood still, but for a drift. */
  get isStill(): boolean {
    return Math.sqrt(this.distortion / this.count) < mostDistortion * Math.max(this.canvas.width, this.canvas.height);
  }

  /** Whether the parts of the picture shifted against one another from frame to frame. */
  get shimmers(): boolean {
    const steady = sum(this.flows.map((flow) => sum(flow.map((total) => (total / this.count) ** 2)) / flow.length));
    return this.flowPower / this.count - steady > leastShimmer ** 2;
  }

  /** The frame on a canvas that is the mean view. */
  applied(frame: Laid): Laid {
    const { values, spacing } = this.cells;
    const [flowX, flowY] = [frame.flowX, frame.flowY].map((flow, axis) => {
      const data = Float32Array.from(
        this.sums[axis],
        (total, cell) => (flow?.values.data[cell] ?? 0) - total / this.count,
      );
      return { values: { ...values, data }, spacing };
    });
    return { ...frame, flowX, flowY };
  }
}

/** A planet's sky is under this share of its light, on this share of the picture's rim. */
const sky = { level: 0.12, share: 0.9 };

async function isOnBlackSky(job: Job, { picture }: Survey): Promise<boolean> {
  const { width, height } = picture.image;
  const { grey } = await readGrey(job, picture, boundsOf(picture.image), Math.ceil(Math.max(width, height) / 128));
  const isOnRim = (i: number): boolean =>
    [0, grey.width - 1].includes(i % grey.width) || i < grey.width || i >= grey.data.length - grey.width;
  const rim = grey.data.filter((_, i) => isOnRim(i));
  const black = quantile(rim, 0.1);
  return quantile(rim, sky.share) - black < sky.level * (quantile(grey.data, 0.995) - black);
}

/** Whether a long burst was taken through a telescope, or a long lens in shimmering air. `survey` is the reference's. */
export async function looksThroughAir(job: Job, survey: Survey, view: MeanView): Promise<boolean> {
  if (!view.isStill) return false;
  if (await isOnBlackSky(job, survey)) return true;
  return view.shimmers && !looksSharp(await sharpnessOf(job.quiet, survey, boundsOf(survey.original)));
}
