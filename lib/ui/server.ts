// Serves the page on the loopback address. It reads and encodes files for the page, which does the restoring.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { DeblurError, messageOf } from '../core/errors.js';
import { type Picture, pack, unpack } from './files.js';
import { servedFiles } from './served-files.js';

const pageFiles = { 'index.html': 'text/html', 'viewer.js': 'text/javascript', 'page.js': 'text/javascript' };

/** The static folder. */
export function readPage(): { name: string; type: string; bytes: Buffer }[] {
  const folder = join(__dirname, '..', '..', 'wasm', 'ui');
  if (!existsSync(folder)) {
    const message = 'this copy was built without the page; in a clone, install Emscripten and run "npm run build:wasm"';
    throw new DeblurError('MISSING_DEPENDENCY', message);
  }
  return Object.entries(pageFiles).map(([name, type]) => ({ name, type, bytes: readFileSync(join(folder, name)) }));
}

type Action = (question: never) => Promise<unknown>;

/** `given` is the picture that the page opens first, and `explain` puts an error into words. */
export async function servePage(
  port: number,
  given?: Picture,
  explain = messageOf,
): Promise<{ url: string; close(): void }> {
  const parts = new Map(readPage().map((part) => [`/${part.name}`, part]));
  // Other users of the machine and other sites can reach the port, but do not know this.
  const key = randomBytes(12).toString('hex');
  const actions = new Map<string, Action>(
    Object.entries({ ...servedFiles, given: async () => given && { ...given, warnings: [] } }).map(([name, action]) => [
      `/${key}/${name}`,
      action,
    ]),
  );

  async function reply(action: Action, request: IncomingMessage): Promise<Uint8Array> {
    try {
      return pack({ answer: await action(unpack(await buffer(request)) as never) });
    } catch (error) {
      return pack({ failure: explain(error) });
    }
  }

  const server = createServer(async (request, response) => {
    const { method, url = '', headers } = request;
    const send = (type: string, bytes: Uint8Array) =>
      response
        .writeHead(200, { 'content-type': type, 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' })
        .end(bytes);
    // A site can point a name of its own at the loopback address.
    if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/.test(headers.host ?? '')) return response.writeHead(403).end();
    const [path] = url.split('?');
    const action = method === 'POST' && actions.get(path);
    if (action) return send('application/octet-stream', await reply(action, request));
    const part = (method === 'GET' || method === 'HEAD') && parts.get(path === '/' ? '/index.html' : path);
    return part ? send(`${part.type}; charset=utf-8`, part.bytes) : response.writeHead(404).end();
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/?key=${key}`,
    close: () => server.close().closeAllConnections(),
  };
}
