// Runs libheif or LibRaw on one file, in a thread that then ends. It is plain JavaScript, so that it runs from the sources too.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { parentPort, workerData } from 'node:worker_threads';

const require = createRequire(import.meta.url);

/** @type {{ codec: 'heic' | 'dng' | 'raw', bytes: Uint8Array, page: number, wantsPixels: boolean }} */
const { codec, bytes, page, wantsPixels } = workerData;

/** What the library said as it worked. @type {string[]} */
const complaints = [];
const complain = (/** @type {string} */ line) => complaints.push(line);

/** An Emscripten module's options, from the path of its binary. @param {string} path */
const settingsOf = (path) => ({ wasmBinary: readFileSync(require.resolve(path)), print: complain, printErr: complain });

async function openHeic() {
  const heif = await require('libheif-js/libheif-wasm/libheif.js')(settingsOf('libheif-js/libheif-wasm/libheif.wasm'));
  /** @template T @param {T & { code?: unknown, message?: string }} result */
  const checked = (result) => {
    if (result.code && result.code !== heif.heif_error_code.heif_error_Ok) throw new Error(result.message);
    return result;
  };
  const context = heif.heif_context_alloc();
  checked(heif.heif_context_read_from_memory(context, bytes));
  const ids = checked(heif.heif_js_context_get_list_of_top_level_image_IDs(context));
  const handle = checked(heif.heif_js_context_get_image_handle(context, ids[page] ?? ids[0]));

  // The rest has no binding, and is called as C: a function that can fail takes room for its error first.
  const [pointer, error] = [handle.$$.ptr, heif._malloc(16)];
  /** @param {number} length @param {(room: number) => void} fill */
  const taken = (length, fill) => {
    const room = heif._malloc(length);
    heif.HEAPU8.fill(0, room, room + length);
    fill(room);
    return Buffer.from(heif.HEAPU8.subarray(room, room + length));
  };
  /** @param {string} type */
  const block = (type) => {
    const filter = heif._malloc(8);
    heif.HEAPU8.set(Buffer.from(`${type}\0`), filter);
    const id = taken(4, (room) =>
      heif._heif_image_handle_get_list_of_metadata_block_IDs(pointer, filter, room, 1),
    ).readUInt32LE();
    const length = id && heif._heif_image_handle_get_metadata_size(pointer, id);
    return length ? taken(length, (room) => heif._heif_image_handle_get_metadata(error, pointer, id, room)) : undefined;
  };
  const iccLength = heif._heif_image_handle_get_raw_color_profile_size(pointer);
  const tones = taken(4, (room) => heif._heif_image_handle_get_nclx_color_profile(error, pointer, room)).readUInt32LE();
  const exif = block('Exif');
  const [width, height] = [heif.heif_image_handle_get_width(handle), heif.heif_image_handle_get_height(handle)];
  const channels = heif._heif_image_handle_has_alpha_channel(pointer) ? 4 : 3;
  const bits = heif._heif_image_handle_get_luma_bits_per_pixel(pointer);
  const header = {
    width,
    height,
    channels,
    bits,
    pages: ids.length,
    icc: iccLength
      ? taken(iccLength, (room) => heif._heif_image_handle_get_raw_color_profile(error, pointer, room))
      : undefined,
    // It starts with the distance to its TIFF header.
    exif: exif && exif.length > 4 ? exif.subarray(4 + exif.readUInt32BE()) : undefined,
    xmp: block('mime'),
    tones: tones ? [heif.HEAP32[tones / 4 + 1], heif.HEAP32[tones / 4 + 2]] : [],
  };
  if (!wantsPixels) return header;

  const layout = bits > 8 ? `RRGGBB${channels > 3 ? 'AA' : ''}_LE` : `RGB${channels > 3 ? 'A' : ''}`;
  const chroma = heif.heif_chroma[`heif_chroma_interleaved_${layout}`];
  const decoded = checked(await heif.heif_js_decode_image2(handle, heif.heif_colorspace.heif_colorspace_RGB, chroma));
  // libheif leaves a tile blank that it cannot decode, and only notes that. It also notes when the stream names other
  // colours than the file does, which harms nothing: the file's hold.
  const harmless = heif.heif_suberror_code.heif_suberror_NCLX_colr_VUI_mismatch.value;
  for (let i = 0; heif._heif_image_get_decoding_warnings(decoded.image.$$.ptr, i, error, 1) > 0; i++)
    if (heif.HEAP32[error / 4 + 1] !== harmless) throw new Error('a part of it cannot be decoded');
  const [plane] = decoded.channels;
  const data = new (bits > 8 ? Uint16Array : Uint8Array)(plane.width * plane.height * channels);
  const [rows, rowLength] = [new Uint8Array(data.buffer), data.byteLength / plane.height];
  for (let y = 0; y < plane.height; y++)
    rows.set(plane.data.subarray(y * plane.stride, y * plane.stride + rowLength), y * rowLength);
  if (bits > 8) for (let i = 0; i < data.length; i++) data[i] = Math.round((data[i] * 0xffff) / (2 ** bits - 1));
  if (channels > 3 && heif._heif_image_handle_is_premultiplied_alpha(pointer)) {
    const white = bits > 8 ? 0xffff : 0xff;
    for (let i = 0; i < data.length; i++)
      if (i % 4 < 3) data[i] = Math.min(white, Math.round((data[i] * white) / (data[i | 3] || white)));
  }
  return { ...header, width: plane.width, height: plane.height, data };
}

async function openRaw() {
  // The package's own entry needs a browser's workers.
  const { default: load } = await import(pathToFileURL(require.resolve('libraw-wasm/dist/libraw.js')).href);
  const raw = new (await load(settingsOf('libraw-wasm/dist/libraw.wasm'))).LibRaw();
  // Linear light in sRGB's primaries, at the camera's white balance, with the sensor's saturation as white. A curve of
  // fewer than six numbers is passed over.
  const settings = { outputBps: 16, gamm: [1, 1, 0, 0, 0, 0], noAutoBright: true, useCameraWb: true };
  // A DNG states its saturation. Of other files LibRaw takes the brightest sample for it when that is near, or highlights turn pink.
  raw.open(bytes, codec === 'dng' ? { ...settings, adjustMaximumThr: 0 } : settings);
  const { width, height, raw_width, raw_height } = raw.metadata(false);
  const header = { width, height, channels: 3, bits: 16, pages: 1, sensor: [raw_width, raw_height] };
  if (!wantsPixels) return header;
  const developed = raw.imageData();
  // LibRaw makes up the samples that it finds damaged, and only says so.
  if (complaints.length > 0) throw new Error();
  return {
    ...header,
    width: developed.width,
    height: developed.height,
    channels: developed.colors,
    data: developed.data,
  };
}

try {
  const result = await (codec === 'heic' ? openHeic() : openRaw());
  parentPort?.postMessage({ result }, 'data' in result ? [result.data.buffer] : []);
} catch (error) {
  parentPort?.postMessage({ fault: complaints[0] ?? (error instanceof Error ? error.message : '') });
}
