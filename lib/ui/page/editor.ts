// One open picture: keeps the preview, the full-size result and the command in step with the settings.
import { once } from '../../core/helpers.js';
import { boundsOf, type CheckedImage, checkImage } from '../../core/image.js';
import { type Blur, DeblurError, deblur, deconvolve, type JobOptions, type Psf, type PsfField } from '../../index.js';
import { describeBlur } from '../../report/describe.js';
import type { Stretch } from '../../report/stretch.js';
import type { Picture } from '../files.js';
import { bitmapOf, draw } from './display.js';
import { canvas, element, showStatus } from './elements.js';
import { showBlur } from './facts.js';
import { Preview, type View } from './preview.js';
import { commandFor, type Settings, suggest } from './settings.js';

/** Milliseconds without a change, after which the whole picture is restored if there is no preview to wait for. */
const pause = 300;

/** Counts whose restored peaks would clip are restored as floats, as the command line does. */
async function restore(
  image: CheckedImage,
  settings: Settings,
  job: JobOptions,
): Promise<{ image: CheckedImage; blur?: Blur }> {
  const options = { ...settings.options, ...job };
  try {
    if (settings.known) return { image: checkImage(await deconvolve(image, settings.known.blur, options)) };
    const result = await deblur(image, options);
    return { image: checkImage(result.image), blur: result.blur };
  } catch (error) {
    if (!(error instanceof DeblurError && error.code === 'WOULD_CLIP')) throw error;
    return restore({ ...image, data: Float32Array.from(image.data) }, settings, job);
  }
}

export class Editor {
  private readonly preview: Preview;
  private view: View;
  private settings?: Settings;
  /** What was found, and in which box. */
  private found?: { blur: Blur; where: string };
  private whole?: { stop(): void; start(): Promise<CheckedImage>; isShown: boolean };
  private isOpen = true;
  private isAwaited = false;

  constructor(
    readonly picture: Picture,
    private readonly stretch: Stretch,
    private readonly onError: (error: unknown) => void,
  ) {
    this.preview = new Preview(() => this.whole?.start().catch(onError), onError);
    this.view = { ...boundsOf(picture.image), scale: 1 };
  }

  /** The blur in use, once it is known and if there is one. */
  get blur(): Psf | PsfField | undefined {
    const { settings, estimate } = this;
    return settings?.known?.blur ?? (estimate?.model === 'none' ? undefined : (estimate?.field ?? estimate?.psf));
  }

  private get estimate(): Blur | undefined {
    const { settings, found } = this;
    return settings?.model === 'auto' && found?.where === whereOf(settings) ? found.blur : undefined;
  }

  change(settings: Settings): void {
    this.stop();
    this.settings = settings;
    canvas('result').hidden = true;
    element('command').textContent = commandFor(this.picture, settings);
    showBlur(this.blur, this.estimate);
    if (settings.model === 'file' && !settings.known) {
      this.preview.hide();
      showStatus('Load a PSF: a table of numbers, a field file, or the picture of a point.');
      return;
    }
    const controller = new AbortController();
    const start = once(() => this.restoreWhole(settings, controller.signal));
    const timer = this.blur ? undefined : setTimeout(() => start().catch(this.onError), pause);
    const stop = (): void => {
      clearTimeout(timer);
      controller.abort();
    };
    this.whole = { stop, start, isShown: false };
    showStatus(this.blur ? 'A preview of the part in view' : 'Finding the blur…');
    this.followView(this.view);
  }

  followView(view: View): void {
    this.view = view;
    const { picture, blur, settings, estimate } = this;
    if (!blur || !settings || !this.whole || this.whole.isShown) this.preview.hide();
    else
      this.preview.follow({
        image: picture.image,
        blur,
        view,
        options: { ...settings.options, ...(estimate && { linearLight: estimate.linearLight }) },
      });
  }

  /** The full-size result, when it is ready. It is that of the settings which hold by then. */
  async result(): Promise<CheckedImage> {
    const { whole } = this;
    if (!whole) throw new Error('There is no result to save until a PSF is loaded.');
    this.isAwaited = true;
    try {
      return await whole.start();
    } catch (error) {
      if (whole === this.whole) throw error;
      return await this.result();
    } finally {
      this.isAwaited = false;
    }
  }

  /** Leaves the page to another picture. A result that is awaited is still finished, out of sight. */
  close(): void {
    this.isOpen = false;
    this.preview.hide();
    if (!this.isAwaited) this.stop();
  }

  private stop(): void {
    this.whole?.stop();
    this.whole = undefined;
  }

  private async restoreWhole(settings: Settings, signal: AbortSignal): Promise<CheckedImage> {
    const label = this.blur ? 'Restoring at full size…' : 'Finding the blur…';
    const onProgress = (fraction: number): void => void (this.isOpen && showStatus(label, fraction));
    const { image, blur } = await restore(this.picture.image, settings, { signal, onProgress }).catch((error) => {
      if (this.isOpen && !signal.aborted) showStatus('It was not restored.');
      throw error;
    });
    const bitmap = await bitmapOf(image, this.stretch);
    signal.throwIfAborted();
    if (this.isOpen) this.show(bitmap, settings, blur);
    return image;
  }

  private show(result: ImageBitmap, settings: Settings, blur?: Blur): void {
    if (blur && !this.estimate) suggest(blur);
    if (blur) this.found = { blur, where: whereOf(settings) };
    draw(canvas('result'), result);
    canvas('result').hidden = false;
    if (this.whole) this.whole.isShown = true;
    this.preview.hide();
    showBlur(this.blur, this.estimate);
    if (blur?.model === 'none')
      showStatus('No blur was found, so the picture is unchanged. Choose a kind of blur, or a box.');
    else showStatus(blur ? `Restored from ${describeBlur(blur)}.` : 'Restored at full size.');
  }
}

const whereOf = ({ options }: Settings): string => JSON.stringify(options.only ?? null);
