import type { ArgumentsOf, Backend, Operation, ResultOf } from './backend.js';
import { DeblurError, type ErrorCode, messageOf } from './errors.js';
import { host } from './host.js';

let loaded: Backend | undefined;

/** The compiled core, loaded when first needed. */
export function addon(): Backend {
  loaded ??= host.loadBackend();
  return loaded;
}

export function nativeError(code: ErrorCode | undefined, message = ''): DeblurError {
  if (code === 'OUT_OF_MEMORY') return new DeblurError(code, message || 'There is not enough memory for this job');
  return new DeblurError(code ?? 'INTERNAL', `The native core failed: ${message}`);
}

/** Calls into the addon, turning what it throws into a `DeblurError`. */
export function callAddon<T>(call: (native: Backend) => T): T {
  const native = addon();
  try {
    return call(native);
  } catch (error) {
    throw nativeError((error as { code?: ErrorCode }).code, messageOf(error));
  }
}

/** Runs a native operation on the calling thread. For the `…Sync` functions and for work of microseconds. */
export function runSync<Name extends Operation>(
  name: Name,
  args: ArgumentsOf<Name>,
  threads = Infinity,
): ResultOf<Name> {
  return callAddon((native) => native.runSync(name, args, Math.min(threads, native.cores)));
}

/** The vector instructions in use, which are `'wasm'` on the WebAssembly core, the others that `DEBLUR_SIMD` can choose on this CPU, and the cores available. */
export function cpu(): { level: string; levels: string[]; cores: number } {
  const { level, levels, cores } = addon();
  return { level, levels: [...levels], cores };
}

/**
 * For servers: from now on jobs run at a lower priority than the calling thread, so that its event loop answers at once
 * when every core is busy. They then also give way to every other process. It holds for the whole process and cannot be
 * undone. Only the native core on Linux can do it; elsewhere it does nothing.
 */
export function lowerPriority(): void {
  addon().lowerPriority();
}
