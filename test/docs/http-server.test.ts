import { once } from 'node:events';
import { request } from 'node:http';
import { crc32 } from 'node:zlib';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { readImage } from '../../lib/io/index.js';
import { launch, photo } from '../support/commands.js';

let server: ReturnType<typeof launch>;
let url: string;
beforeAll(async () => {
  server = launch(process.execPath, ['examples/http-server.mjs'], { env: { PORT: '0' } });
  url = (await vi.waitUntil(() => server.output.stdout, 30_000)).trim();
});
afterAll(() => void server.child.kill());

const post = async (body, query = '') => fetch(url + query, { method: 'POST', body: await body });

/** A small PNG whose header declares 30000 × 30000 pixels. */
async function boastingPng() {
  const png = await photo(30, 30, 'png');
  png.writeUInt32BE(30_000, 16);
  png.writeUInt32BE(30_000, 20);
  png.writeUInt32BE(crc32(png.subarray(12, 29)), 29);
  return png;
}

test.each(['', '?sigma=1.5'])('restores a picture at /%s', async (query) => {
  const response = await post(photo(90, 70), query);
  expect(await readImage(new Uint8Array(await response.arrayBuffer()))).toMatchObject({ width: 90, height: 70 });
});

test('answers in the format that it was sent, with the verdict', async () => {
  const { headers } = await post(photo(40, 30, 'png'), '?sigma=1');
  expect([headers.get('content-type'), headers.get('deblur-verdict')]).toEqual(['image/png', 'solved']);
});

test.each([
  [422, 'INVALID_FILE', async () => post((await photo(90, 70)).subarray(0, 800))],
  [400, 'sigma must be', () => post(photo(90, 70), '?sigma=wide')],
  [413, 'LIMIT_EXCEEDED', () => post(boastingPng())],
  [405, 'POST a picture', () => fetch(url)],
])('answers %d with "%s"', async (status, text, send) => {
  const response = await send();
  expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(text)]);
});

test('is full at 16 requests, and free again when their clients hang up', async () => {
  const held = Array.from({ length: 16 }, () =>
    request(url, { method: 'POST', headers: { expect: '100-continue' } }).on('error', () => {}),
  );
  await Promise.all(held.map((client) => once(client, 'continue')));
  expect((await post('')).status).toBe(503);
  for (const client of held) client.destroy();
  await vi.waitUntil(async () => (await post(photo(40, 40), '?sigma=1')).ok, 30_000);
  expect(server.output.stderr).toBe('');
});
