// Videos, through the user's FFmpeg. It writes each frame as a PAM picture, which states its own size and depth.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { abortError } from '../../core/abort.js';
import { allocate } from '../../core/allocate.js';
import { DeblurError } from '../../core/errors.js';
import { memoize } from '../../core/helpers.js';
import { fileError, unsupported } from '../errors.js';
import { checkPixels, systemReason } from '../files.js';
import { codedProfile } from '../icc.js';
import type { Warn } from '../options.js';
import { swapInSlices } from '../sample-types.js';
import type { Frame, Sequence } from './sequence.js';

/** In seconds. */
export interface Span {
  from?: number;
  to?: number;
}

/** Those that hold their own frames. A playlist or a list of pictures would have FFmpeg open other files, or the network. */
const containers = 'mov,matroska,avi,mpeg,mpegts,asf,flv,ogg,mxf,dv,nut,ivf,yuv4mpegpipe,h264,hevc,m4v,mpegvideo';

/** Each frame is timed a second after the last, so that none is dropped or doubled to keep a rate. */
const filters = [
  'yadif=deint=interlaced',
  'setpts=N/TB',
  'scale=flags=bicubic+accurate_rnd+full_chroma_int',
  'format=gray|gray16be|rgb24|rgb48be',
];

const inputFor = (path: string, { from, to }: Span): string[] => [
  ...['-nostdin', '-protocol_whitelist', 'file', '-format_whitelist', containers],
  ...(from ? ['-ss', from.toFixed(6)] : []),
  ...(to === undefined ? [] : ['-t', (to - (from ?? 0)).toFixed(6)]),
  // With the protocol named, no file's name can pass for another or for a flag.
  ...['-i', `file:${resolve(path)}`, '-map', '0:V:0'],
];

const asPictures = [
  '-loglevel',
  'error',
  '-vf',
  filters.join(),
  '-r',
  '1',
  '-f',
  'image2pipe',
  '-c:v',
  'pam',
  'pipe:1',
];

/** FFmpeg's names for the primaries and the curves that need a profile, with their numbers in ITU-T H.273. */
const codes: Record<string, number> = { bt2020: 9, smpte431: 11, smpte432: 12, smpte2084: 16, 'arib-std-b67': 18 };

/** The first frame's primaries and curve, which PAM does not state. Any failure is left to the reading of the frames. */
const codesOf = (path: string, signal?: AbortSignal): Promise<number[]> =>
  new Promise((done) => {
    const words = [...inputFor(path, {}), '-frames:v', '1', '-vf', 'showinfo', '-f', 'null', '-'];
    execFile('ffmpeg', words, { signal, killSignal: 'SIGKILL' }, (_error, _output, log) => {
      const names = /color_primaries:(\S+) color_trc:(\S+)/.exec(log)?.slice(1) ?? [];
      done(names.map((name) => codes[name]));
    });
  });

const pamHeader = /^P7\nWIDTH (\d+)\nHEIGHT (\d+)\nDEPTH (\d+)\nMAXVAL (\d+)\n.*?ENDHDR\n/s;

async function* picturesIn(stream: AsyncIterable<Buffer>, name: string): AsyncIterable<Frame> {
  let rest: Buffer = Buffer.alloc(0);
  let open: { frame: Frame; bytes: Buffer; filled: number } | undefined;
  for await (const chunk of stream) {
    rest = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    while (rest.length > 0) {
      if (!open) {
        const header = pamHeader.exec(rest.toString('latin1', 0, 200));
        if (!header) break;
        const [width, height, channels, most] = header.slice(1).map(Number);
        checkPixels(name, width, height);
        const data = allocate<Uint8Array | Uint16Array>(
          most > 255 ? Uint16Array : Uint8Array,
          width * height * channels,
        );
        open = { frame: { data, width, height, channels }, bytes: Buffer.from(data.buffer), filled: 0 };
        rest = rest.subarray(header[0].length);
      }
      const taken = rest.copy(open.bytes, open.filled);
      rest = rest.subarray(taken);
      open.filled += taken;
      if (open.filled < open.bytes.length) continue;
      await swapInSlices(open.bytes, open.frame.data.BYTES_PER_ELEMENT);
      yield open.frame;
      open = undefined;
    }
  }
}

/** FFmpeg's first complaint, without the file's path and the address of the part that spoke. */
const complaintIn = (log: string, path: string): string =>
  log
    .split('\n')[0]
    .replace(`file:${resolve(path)}: `, '')
    .replace(/^(\[[^\]]*\] )+/, '')
    .trim();

function failureOf(name: string, complaint: string): DeblurError {
  if (/not on whitelist|^Invalid data found/.test(complaint))
    return unsupported(name, 'it is neither a picture nor a video that holds its own frames');
  if (/matches no streams/.test(complaint)) return unsupported(name, 'it holds no video');
  return fileError(name, `FFmpeg cannot read it as a video (${complaint || 'it gave no reason'})`);
}

function notStarted(name: string, cause: unknown): DeblurError {
  const why =
    (cause as NodeJS.ErrnoException).code === 'ENOENT'
      ? 'there is no ffmpeg on the PATH'
      : `ffmpeg did not start (${systemReason(cause)})`;
  const message = `${name}: a video is read through FFmpeg, and ${why}; install it, or save the frames as pictures`;
  return new DeblurError('MISSING_DEPENDENCY', message, { cause });
}

export function openVideo(path: string, name: string, span: Span, warn: Warn, signal?: AbortSignal): Sequence {
  let colours: number[];
  const profileFor = memoize(async (channels: number) => codedProfile(colours, channels));
  return async function* () {
    colours ??= await codesOf(path, signal);
    const child = spawn('ffmpeg', [...inputFor(path, span), ...asPictures], {
      stdio: ['ignore', 'pipe', 'pipe'],
      signal,
      killSignal: 'SIGKILL',
    });
    let log = '';
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      log = (log + text).slice(0, 1000);
    });
    const ended = once(child, 'close').then(
      ([status]) => ({ status, cause: undefined }),
      (cause: unknown) => ({ status: undefined, cause }),
    );
    try {
      let count = 0;
      for await (const frame of picturesIn(child.stdout, name)) {
        count++;
        const icc = await profileFor(frame.channels);
        yield icc ? { ...frame, metadata: { icc } } : frame;
      }
      const { status, cause } = await ended;
      if (signal?.aborted) throw abortError(signal);
      if (cause) throw notStarted(name, cause);
      const complaint = complaintIn(log, path);
      if (status !== 0 || (count === 0 && complaint)) throw failureOf(name, complaint);
      if (count === 0)
        throw fileError(
          name,
          `it has no frames from ${span.from ?? 0} s to ${span.to === undefined ? 'its end' : `${span.to} s`}`,
        );
      if (complaint) warn(`the video has a fault, and was read in spite of it (${complaint})`);
    } finally {
      child.kill('SIGKILL');
    }
  };
}
