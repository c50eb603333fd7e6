// Several open pictures, which are restored as one burst.
import { deblurNamed } from '../../burst/deblur-burst.js';
import type { BurstOptions } from '../../burst/types.js';
import { type CheckedImage, checkImage } from '../../core/image.js';
import { describeBurst } from '../../report/describe.js';
import type { Stretch } from '../../report/stretch.js';
import type { Picture } from '../files.js';
import { bitmapOf, draw } from './display.js';
import { canvas, element, showNotes, showStatus } from './elements.js';
import { contentsOf, files } from './files.js';
import { latestResult } from './latest.js';
import { burstCommandFor, type Settings } from './settings.js';

export class BurstEditor {
  /** The frame that is shown as before, in which a box is drawn. */
  private shown = 0;
  private whole?: { stop(): void; start(): Promise<CheckedImage> };
  private isOpen = true;
  private isAwaited = false;

  /** `picture` is the first of the `frames`. The others are read when they are needed, and not held. */
  constructor(
    readonly picture: Picture,
    private readonly frames: File[],
    private readonly stretch: Stretch,
    private readonly onError: (error: unknown) => void,
  ) {}

  change({ options: { only, finish } }: Settings): void {
    this.whole?.stop();
    const options = { only, finish, reference: only && this.shown };
    canvas('result').hidden = true;
    element('command').textContent = burstCommandFor(this.picture, this.frames, options);
    const controller = new AbortController();
    const result = this.restore(options, controller.signal);
    this.whole = { stop: () => controller.abort(), start: () => result };
    result.catch((error) => {
      if (this.isOpen && !controller.signal.aborted) showStatus('They were not restored.');
      this.onError(error);
    });
  }

  /** The result of the box that holds by the time that it is ready. */
  result(): Promise<CheckedImage> {
    this.isAwaited = true;
    return latestResult(() => this.whole, 'There is no result yet.').finally(() => {
      this.isAwaited = false;
    });
  }

  /** A result that is awaited is still finished, out of sight. */
  close(): void {
    this.isOpen = false;
    if (!this.isAwaited) this.whole?.stop();
  }

  private async read(index: number): Promise<CheckedImage> {
    return (await files.readPicture(await contentsOf(this.frames[index]))).image;
  }

  private async *readAll(): AsyncIterable<CheckedImage> {
    for (const index of this.frames.keys()) yield await this.read(index);
  }

  private async restore(options: BurstOptions, signal: AbortSignal): Promise<CheckedImage> {
    const nameOf = (index: number): string => this.frames[index].name;
    const onProgress = (fraction: number): void =>
      void (this.isOpen && showStatus(`Joining ${this.frames.length} frames…`, fraction));
    onProgress(0);
    const burst = await deblurNamed(() => this.readAll(), nameOf, { ...options, signal, onProgress });
    const image = checkImage(burst.image);
    const [before, after] = [
      await bitmapOf(await this.read(burst.reference), this.stretch),
      await bitmapOf(image, this.stretch),
    ];
    signal.throwIfAborted();
    if (!this.isOpen) return image;
    this.shown = burst.reference;
    draw(canvas('original'), before);
    draw(canvas('result'), after);
    canvas('result').hidden = false;
    const frames = burst.frames.map((frame, index) => ({ ...frame, name: nameOf(index) }));
    showNotes(
      frames.flatMap(({ use, name }) => (use === 'left out' ? [`${name} shows something else, and was left out`] : [])),
    );
    showStatus(`Restored from ${describeBurst({ ...burst, frames })}.`);
    return image;
  }
}
