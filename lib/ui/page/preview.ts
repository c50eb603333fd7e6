// Shows the part in view while the whole is being restored: a Wiener filter at once, and the true method after a pause.
import { boundsOf, type CheckedImage, type Region } from '../../core/image.js';
import { deconvolve, type Image } from '../../index.js';
import { isBlur } from '../../psf/blur.js';
import { cropField, joinNodes, nodesOf, sampleField, toPsfField } from '../../psf/field.js';
import { resized } from '../../psf/kernel.js';
import type { Kernel } from '../../psf/types.js';
import { type AnyBlur, fieldOf } from './blur.js';
import { canvas, place } from './elements.js';
import { cutPart, intersect, type Part, wrapped } from './part.js';
import { paint } from './pixels.js';
import type { Settings } from './settings.js';

/** The pixels of the picture that are in view, and the screen's for each of them. */
export type View = Region & { scale: number };

export interface Subject {
  image: CheckedImage;
  blur: AnyBlur;
  options: Settings['options'];
  view: View;
}

const mostPixels = { draft: 512 ** 2, fine: 1024 ** 2 };
/** Milliseconds without a change, after which the true method starts. */
const pause = 300;

/** A linear filter rings where the true method does not, so it is held back. */
const draftStrength = 0.5;

const scaled = (kernel: Kernel, scale: number): Kernel => (scale < 1 ? resized(kernel, scale) : kernel);

export class Preview {
  private wanted?: Subject;
  private isDrafting = false;
  private refining = new AbortController();
  /** The last that was cut, since a slider does not move the view. */
  private cached?: { image: CheckedImage; key: string; part: Part };

  /** `onRest` is called when it has no more to do, and the cores are free for the whole. */
  constructor(
    private readonly onRest: () => void,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** A draft in hand is finished and shown, and those asked for meanwhile are skipped for the last. */
  async follow(subject: Subject): Promise<void> {
    this.wanted = subject;
    this.refining.abort();
    if (this.isDrafting) return;
    this.isDrafting = true;
    try {
      let done: Subject | undefined;
      while (this.wanted && this.wanted !== done) {
        done = this.wanted;
        await this.draft(done);
      }
      this.refining = new AbortController();
      const { signal } = this.refining;
      setTimeout(() => !signal.aborted && this.refine(signal).then(this.onRest, this.onError), pause);
    } catch (error) {
      this.onError(error);
    } finally {
      this.isDrafting = false;
    }
  }

  hide(): void {
    this.wanted = undefined;
    this.refining.abort();
    canvas('preview').hidden = true;
  }

  private cut(
    { image, options, view }: Subject,
    stage: keyof typeof mostPixels,
  ): (Part & { region: Region }) | undefined {
    const bounds = options.only ?? boundsOf(image);
    const region = intersect(view, bounds);
    if (!region) return undefined;
    const scale = Math.min(
      1,
      view.scale * devicePixelRatio,
      Math.sqrt(mostPixels[stage] / (region.width * region.height)),
    );
    const cut = (): Part => cutPart(canvas('original'), image.channels, region, bounds, scale);
    if (stage === 'fine') return { ...cut(), region };
    const key = JSON.stringify([region, bounds, scale]);
    if (this.cached?.image !== image || this.cached.key !== key) this.cached = { image, key, part: wrapped(cut()) };
    return { ...this.cached.part, region };
  }

  private async draft(subject: Subject): Promise<void> {
    const part = this.cut(subject, 'draft');
    if (!part) return;
    const [kernel] = sampleField(fieldOf(subject.blur), subject.image, part.area, 1, 1);
    const options = {
      method: 'wiener',
      boundary: 'periodic',
      strength: draftStrength * (subject.options.strength ?? 1),
    } as const;
    this.show(subject, part, await deconvolve(part.image, scaled(kernel, part.scale), options), 'draft');
  }

  private async refine(signal: AbortSignal): Promise<void> {
    const subject = this.wanted;
    const part = subject && this.cut(subject, 'fine');
    if (!part) return;
    const { width, height } = subject.options.only ?? subject.image;
    // The whole would then take hardly longer.
    if (2 * part.image.width * part.image.height > width * height) return;
    const field = cropField(fieldOf(subject.blur), subject.image, part.area);
    const nodes = nodesOf(field).map((node) => scaled(node, part.scale));
    const reduced = nodes.length > 1 ? toPsfField(joinNodes(nodes, field.columns)) : undefined;
    const blur = isBlur(subject.blur)
      ? { ...subject.blur, psf: nodes[0], field: reduced, options: undefined }
      : (reduced ?? nodes[0]);
    // What is shown is sRGB, whatever the file's samples are.
    const linearLight = subject.image.metadata?.linear || subject.options.linearLight;
    const { strength, finish } = subject.options;
    const restored = await deconvolve(part.image, blur, { strength, finish, linearLight, signal });
    this.show(subject, part, restored, 'fine');
  }

  private show({ image }: Subject, { shown, region }: Part & { region: Region }, restored: Image, stage: string): void {
    if (this.wanted?.image !== image) return;
    const target = canvas('preview');
    paint(target, restored, shown);
    place(target, region);
    target.dataset.stage = stage;
    target.hidden = false;
  }
}
