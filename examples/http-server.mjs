// Restores the picture in the body of a POST, and answers in the same format, with the verdict in a header.
// Run it with `node examples/http-server.mjs`:
//
//   curl --data-binary @photo.jpg -o sharp.jpg http://127.0.0.1:8080/              estimates the blur
//   curl --data-binary @photo.jpg -o sharp.jpg 'http://127.0.0.1:8080/?sigma=1.5'  takes off a known Gaussian blur
import { createServer } from 'node:http';
import { DeblurError, limits, lowerPriority, psf } from 'deblur';
import { restoreFile } from 'deblur/io';

// With the container's limit, which jobs keep to by themselves, these bound the memory that strangers can make the server use.
const maxBytes = 50e6;
const maxRequests = 16;
limits({ pixels: 50e6, psfSize: 201 });
// So that the server answers at once while every core is busy.
lowerPriority();

/** @type {Partial<Record<import('deblur').ErrorCode, number>>} */
const statusOf = {
  INVALID_OPTION: 400,
  INVALID_ARGUMENT: 400,
  LIMIT_EXCEEDED: 413,
  UNSUPPORTED_FORMAT: 415,
  INVALID_FILE: 422,
  INVALID_IMAGE: 422,
  INVALID_PSF: 422,
  WOULD_CLIP: 422,
  OUT_OF_MEMORY: 503,
};

/** @param {import('node:http').IncomingMessage} request */
async function readBody(request) {
  const chunks = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > maxBytes) throw new DeblurError('LIMIT_EXCEEDED', `The body has more than ${maxBytes} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/**
 * @param {import('node:http').IncomingMessage} request
 * @param {AbortSignal} signal
 */
async function restore(request, signal) {
  const sigma = new URLSearchParams(request.url?.split('?')[1]).get('sigma');
  // A stranger's text must not become `psf` itself, which may name a file.
  const known = sigma === null ? undefined : psf.gaussian({ sigma: Number(sigma) });
  return restoreFile(await readBody(request), { psf: known, signal });
}

let requests = 0;

const server = createServer(async (request, response) => {
  /** @type {(status: number, message: string) => unknown} */
  const refuse = (status, message) =>
    response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8', connection: 'close' }).end(message);
  if (request.method !== 'POST') return refuse(405, 'POST a picture');
  if (requests >= maxRequests) return refuse(503, 'The server is busy');

  // A client that hangs up gives its share of the CPU back.
  const controller = new AbortController();
  response.on('close', () => controller.abort());
  requests++;
  try {
    const { data, format, record } = await restore(request, controller.signal);
    const type = format === 'npy' ? 'application/octet-stream' : `image/${format}`;
    response.writeHead(200, { 'content-type': type, 'deblur-verdict': record.verdict }).end(data);
  } catch (error) {
    const status = error instanceof DeblurError && statusOf[error.code];
    if (status) return refuse(status, `${error.code}: ${error.message}`);
    if (!controller.signal.aborted) console.error(error);
    refuse(500, 'The server failed');
  } finally {
    requests--;
  }
});

server.listen(Number(process.env.PORT ?? 8080), '127.0.0.1', () => {
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  console.log(`http://127.0.0.1:${port}/`);
});
