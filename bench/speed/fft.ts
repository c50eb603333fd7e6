// FFT_PEERS may name a conda environment that has `fftw` and `mkl`, which are then timed beside the system's FFTW.
import { execFileSync } from 'node:child_process';
import { cpu } from '../../lib/index.js';
import { irfftSync, rfftSync } from '../../lib/numeric/index.js';
import { seeded } from '../support/synthetic.js';
import { printTable } from '../support/table.js';
import { compilePeer, race, startPeer, timed, wallsOf } from '../support/timing.js';

/** The batch, the columns, the rows and the precision. */
const cases = [
  [1, 256, 256, 'float'],
  [1, 1009, 1009, 'float'],
  [1, 1024, 1024, 'float'],
  [1, 4000, 3000, 'float'],
  [1, 1024, 1024, 'double'],
  ...[6, 10, 12].map((power) => [1000, 2 ** power, 1, 'float'] as const),
  ...[10, 16, 20].map((power) => [1, 2 ** power, 1, 'float'] as const),
] as const;

function compilePeers(): Record<string, string> {
  const fftw = ['-lfftw3f', '-lfftw3'];
  const prefix = process.env.FFT_PEERS;
  const inConda = (name: string, libraries: string[]): string =>
    compilePeer('fftw.cpp', [`-L${prefix}/lib`, `-Wl,-rpath,${prefix}/lib`, ...libraries], name);
  return {
    FFTW: compilePeer('fftw.cpp', fftw),
    ...(prefix && { "conda's FFTW": inConda('conda-fftw', fftw), MKL: inConda('mkl', ['-lmkl_rt']) }),
  };
}

export async function run(): Promise<void> {
  const programs = compilePeers();
  const table: (string | number)[][] = [];
  for (const [batch, columns, rows, precision] of cases) {
    const Type = precision === 'float' ? Float32Array : Float64Array;
    const shape = rows > 1 ? [rows, columns] : [columns];
    const signal = new Type(batch * rows * columns).map(seeded(1));
    const spectrum = rfftSync(signal, shape, { batch });
    const back = new Type(signal.length);
    const repeats = Math.ceil(1e7 / signal.length);
    const ours = timed(() => {
      for (let i = 0; i < repeats; i++) {
        rfftSync(signal, shape, { batch, out: spectrum, threads: 1 });
        irfftSync(spectrum, shape, { batch, out: back, threads: 1 });
      }
    });
    const peers = Object.values(programs).map((program) =>
      startPeer(program, [batch, rows, columns, precision, repeats].map(String), { MKL_THREADING_LAYER: 'sequential' }),
    );
    const [us, ...them] = wallsOf(await race([ours, ...peers.map((peer) => peer.time)], 9));
    for (const peer of peers) peer.close();
    const size = rows > 1 ? `${columns}×${rows}` : `2^${Math.log2(columns)}`;
    table.push([
      `${batch > 1 ? `${batch} of ` : ''}${size} ${precision}`,
      ...[us, ...them].map((time) => (time / repeats).toPrecision(3)),
      us / Math.min(...them),
    ]);
  }
  printTable([`real round trip, ${cpu().level}`, 'ours, ms', ...Object.keys(programs), 'over the fastest'], table);

  if (cpu().level === 'avx512' && !process.env.DEBLUR_SIMD) {
    const env = { ...process.env, DEBLUR_SIMD: 'avx2' };
    execFileSync(process.execPath, [...process.execArgv, process.argv[1], 'fft'], { env, stdio: 'inherit' });
  }
}
