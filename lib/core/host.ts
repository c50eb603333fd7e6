import type { Host } from './backend.js';
import { cgroupMemory } from './cgroup.js';
import { loadBackend } from './load.js';

/**
 * V8 collects all garbage before it answers the inspector's `queryObjects`, and that is the one way to ask for it at once
 * without a flag. The session is private to this thread, and opens no port.
 */
function collectGarbage(): void {
  if (!process.features.inspector) return;
  const session = new (require('node:inspector') as typeof import('node:inspector')).Session();
  session.connect();
  session.post('Runtime.evaluate', { expression: '({})' }, (_, { result }) =>
    session.post('Runtime.queryObjects', { prototypeObjectId: result.objectId }),
  );
  session.disconnect();
}

export const host: Host = {
  loadBackend,
  memoryLimit: () => cgroupMemory(),
  heldBytes: () => process.memoryUsage.rss(),
  collectGarbage,
  soon: (callback) => setImmediate(callback),
  warn: (message) => process.emitWarning(message),
  bytesLike: (like, bytes) => (Buffer.isBuffer(like) ? Buffer.from(bytes.buffer) : bytes),
};
