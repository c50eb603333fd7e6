import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** The longest waits in milliseconds since the last reading, and the server's memory now. */
export interface Reading extends NodeJS.MemoryUsage {
  timerWait: number;
  fileWait: number;
}

export interface Server {
  post(file: Buffer, query?: string): Promise<void>;
  /** With `'collect'`, garbage is collected first. */
  read(message?: 'collect'): Promise<Reading>;
}

const longestRequest = 300_000;

/** Runs the example server in a process of its own, on a free loopback port, for as long as `use` takes. */
export async function withServer(use: (server: Server) => Promise<void>): Promise<void> {
  const child = fork(join(__dirname, '../../examples/http-server.mjs'), {
    execArgv: ['--expose-gc', '--import', pathToFileURL(join(__dirname, 'probe.mjs')).href],
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  try {
    const url = String(await once(child.stdout as NodeJS.ReadableStream, 'data')).trim();
    await use({
      async post(file, query = '') {
        const body = new Uint8Array(file);
        const response = await fetch(url + query, {
          method: 'POST',
          body,
          signal: AbortSignal.timeout(longestRequest),
        });
        if (!response.ok) throw new Error(`The server answered ${response.status}: ${await response.text()}`);
        await response.arrayBuffer();
      },
      async read(message) {
        child.send(message ?? 'read');
        return (await once(child, 'message'))[0];
      },
    });
  } finally {
    child.kill();
  }
}
