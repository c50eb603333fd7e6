import type { ArgumentsOf, Backend, Listener, Operation, ResultOf } from '../backend.js';
import { type Ceiling, type Instance, instantiate } from './instance.js';
import { mostIdleBytes, Pool } from './pool.js';
import type { Spawn } from './protocol.js';
import { RemoteCall } from './remote-call.js';

/** The declared operations on the WebAssembly module. A job runs in a worker, on one thread. */
export function wasmBackend(
  module: WebAssembly.Module,
  spawn: Spawn,
  cores: number,
  soon: (callback: () => void) => void,
): Backend {
  const pool = new Pool(module, spawn, cores);
  const calls = new Map<number, RemoteCall>();
  let lastId = 0;
  let ceiling: Ceiling = { most: Infinity, mostCached: Infinity };
  /** For calls on this thread. */
  let own: Instance | undefined = instantiate(module);

  function runHere(name: string, args: object): unknown {
    own ??= instantiate(module);
    const { result, failure, heldBytes } = own({ name, args, memory: Infinity, ceiling });
    if (heldBytes > Math.min(mostIdleBytes, ceiling.mostCached)) own = undefined;
    if (failure) throw Object.assign(new Error(failure.message), { code: failure.code });
    return result;
  }

  /** These two speak of the whole process, and so of every instance. What those hold counts as the process's own. */
  const overAll: Partial<Record<Operation, (args: never) => unknown>> = {
    limitWorkspace(given: Ceiling) {
      ceiling = given;
    },
    measureWorkspace({ emptyCache }: ArgumentsOf<'measureWorkspace'>) {
      if (emptyCache) pool.endIdle();
      return { used: 0, cached: 0 };
    },
  };

  return {
    level: 'wasm',
    levels: ['wasm'],
    cores,
    copies: true,
    start(name, args, _threads, listener, memory = Infinity) {
      const id = ++lastId;
      const hear: Listener<unknown> = (fraction, result, code, message) => {
        if (fraction === null) calls.delete(id);
        listener(fraction, result as ResultOf<typeof name>, code, message);
      };
      const call = new RemoteCall({ name, args, memory, ceiling }, hear, pool, soon);
      calls.set(id, call);
      pool.borrow(call);
      return id;
    },
    cancel: (id) => calls.get(id)?.cancel(),
    lowerPriority() {},
    runSync: (name, args) =>
      (overAll[name] ? overAll[name](args as never) : runHere(name, args)) as ResultOf<typeof name>,
  };
}
