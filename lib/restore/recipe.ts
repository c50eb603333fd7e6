// Between a `Blur` and the settings of a restoration.
import { isRecord } from '../core/options.js';
import type { Blur } from '../psf/blur.js';
import { isOptionOf, type RestoreSettings } from './options.js';

/** What a `Blur` keeps of the options that it is restored with: those that JSON holds. */
export function optionsToKeep(settings: RestoreSettings): Pick<Blur, 'options'> {
  const isPlain = (key: string, value: unknown): boolean =>
    key !== 'mask' && key !== 'choices' && typeof value !== 'function' && !Number.isNaN(value);
  const kept = Object.entries(settings).filter(
    ([key, value]) => isOptionOf(settings.method, key) && isPlain(key, value),
  );
  return kept.length > 0 ? { options: structuredClone(Object.fromEntries(kept)) } : {};
}

/** A caller's options, yet unchecked, over those that the blur has kept. Another method takes only those that suit it. */
export function withOptionsOf({ options: kept = {} }: Blur, options: unknown = {}): unknown {
  if (!isRecord(options)) return options;
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const suited = Object.entries(kept).filter(([key]) => !options.method || isOptionOf(options.method, key));
  return Object.fromEntries([...suited, ...given]);
}
