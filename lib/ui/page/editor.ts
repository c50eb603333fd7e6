// One open picture: keeps the preview, the full-size result and the command in step with the settings.
import { once } from '../../core/helpers.js';
import { boundsOf, type CheckedImage, checkImage } from '../../core/image.js';
import { type Blur, DeblurError, deblur, deconvolve, type JobOptions } from '../../index.js';
import { isBlur } from '../../psf/blur.js';
import type { Stretch } from '../../report/stretch.js';
import { optionsToKeep } from '../../restore/recipe.js';
import type { Picture } from '../files.js';
import type { AnyBlur } from './blur.js';
import { bitmapOf, draw } from './display.js';
import { canvas, element, showStatus } from './elements.js';
import { showBlur, verdictOf } from './facts.js';
import { latestResult } from './latest.js';
import { Preview, type View } from './preview.js';
import { commandFor, type Settings, suggest } from './settings.js';

/** Milliseconds without a change, after which the whole picture is restored if there is no preview to wait for. */
const pause = 300;

/** Without a blur, one is sought. Counts whose restored peaks would clip are restored as floats, as the command line does. */
async function restore(
  image: CheckedImage,
  blur: AnyBlur | undefined,
  options: Settings['options'] & JobOptions,
): Promise<{ image: CheckedImage; found?: Blur }> {
  try {
    if (blur) return { image: checkImage(await deconvolve(image, blur, options)) };
    const result = await deblur(image, options);
    return { image: checkImage(result.image), found: result.blur };
  } catch (error) {
    if (!(error instanceof DeblurError && error.code === 'WOULD_CLIP')) throw error;
    return restore({ ...image, data: Float32Array.from(image.data) }, blur, options);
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
  get blur(): AnyBlur | undefined {
    const blur = this.settings?.known?.blur ?? this.estimate;
    return isBlur(blur) && blur.model === 'none' ? undefined : blur;
  }

  /** The search does not depend on the strength, so this is what `deblur` would find with the options of now. */
  private get estimate(): Blur | undefined {
    const { settings, found } = this;
    if (settings?.model !== 'auto' || found?.where !== whereOf(settings)) return undefined;
    const { finish = found.blur.finish } = settings.options;
    // A search that was told not to finish did not say whether the picture is a photograph.
    if (settings.options.finish === undefined && found.blur.options?.finish === false) return undefined;
    return { ...found.blur, finish, options: undefined, ...optionsToKeep(settings.options) };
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
    const { picture, blur, settings } = this;
    if (!blur || !settings || !this.whole || this.whole.isShown) this.preview.hide();
    else
      this.preview.follow({
        image: picture.image,
        blur,
        view,
        options: { ...(isBlur(blur) && blur.options), ...settings.options },
      });
  }

  /** The full-size result, when it is ready. It is that of the settings which hold by then. */
  result(): Promise<CheckedImage> {
    this.isAwaited = true;
    return latestResult(() => this.whole, 'There is no result to save until a PSF is loaded.').finally(() => {
      this.isAwaited = false;
    });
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
    const blur = settings.known?.blur ?? this.estimate;
    const label = blur ? 'Restoring at full size…' : 'Finding the blur…';
    const onProgress = (fraction: number): void => void (this.isOpen && showStatus(label, fraction));
    const { image, found } = await restore(this.picture.image, blur, { ...settings.options, signal, onProgress }).catch(
      (error) => {
        if (this.isOpen && !signal.aborted) showStatus('It was not restored.');
        throw error;
      },
    );
    const bitmap = await bitmapOf(image, this.stretch);
    signal.throwIfAborted();
    if (this.isOpen) this.show(bitmap, settings, found);
    return image;
  }

  private show(result: ImageBitmap, settings: Settings, found?: Blur): void {
    if (found) {
      suggest(found);
      this.found = { blur: found, where: whereOf(settings) };
    }
    draw(canvas('result'), result);
    canvas('result').hidden = false;
    if (this.whole) this.whole.isShown = true;
    this.preview.hide();
    showBlur(this.blur, this.estimate);
    showStatus(this.estimate ? verdictOf(this.estimate) : 'Restored at full size.');
  }
}

const whereOf = ({ options }: Settings): string => JSON.stringify(options.only ?? null);
