// A Redis of the tests' own, on a free loopback port.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { afterAll, beforeAll, vi } from 'vitest';
import { launch, scratchFolder } from './commands.js';

/** A loopback port that was just opened and closed again. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Runs for the suite that asks for it. After `kill`, `start` brings it back from its append-only file. */
export function ownRedis() {
  const folder = scratchFolder();
  let port: number;
  let server: ReturnType<typeof launch>;
  const redis = {
    url: '',
    async start() {
      const settings = { bind: '127.0.0.1', port, dir: folder, save: '', appendonly: 'yes', appendfsync: 'always' };
      const flags = Object.entries(settings).flatMap(([key, value]) => [`--${key}`, String(value)]);
      server = launch('redis-server', flags);
      const ready = vi.waitUntil(() => server.output.stdout.includes('Ready to accept connections'), 30_000);
      const failed = server.ended.then(({ stdout }) => Promise.reject(new Error(`redis-server ended:\n${stdout}`)));
      await Promise.race([ready, failed]);
    },
    async kill() {
      server.child.kill('SIGKILL');
      await server.ended;
    },
  };
  beforeAll(async () => {
    port = await freePort();
    redis.url = `redis://127.0.0.1:${port}`;
    await redis.start();
  });
  afterAll(redis.kill);
  return redis;
}
