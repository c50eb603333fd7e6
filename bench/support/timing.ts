import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { median } from './table.js';

/** Does the work once, and gives the milliseconds that it took. */
export type Timed = () => Promise<number>;

export function timed(work: () => unknown): Timed {
  return async () => {
    const start = performance.now();
    await work();
    return performance.now() - start;
  };
}

/** Runs the contestants in turns, after a turn each to warm up, and gives the median time of each. */
export async function race(contestants: Timed[], turns: number, warmUp = true): Promise<number[]> {
  const times: number[][] = contestants.map(() => []);
  for (let turn = warmUp ? -1 : 0; turn < turns; turn++) {
    for (const [index, contestant] of contestants.entries()) {
      const time = await contestant();
      if (turn >= 0) times[index].push(time);
    }
  }
  return times.map(median);
}

/** A program that does its work once for each line that it reads, and answers with a line of milliseconds. */
export interface Peer {
  time: Timed;
  close(): void;
}

export function startPeer(command: string, args: string[], env: NodeJS.ProcessEnv = {}): Peer {
  const oneThread = { OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  const child = spawn(command, args, {
    env: { ...process.env, ...oneThread, ...env },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async time() {
      child.stdin.write('\n');
      const { value, done } = await lines.next();
      if (done) throw new Error(`The peer ${command} ${args.join(' ')} ended; docs/benchmarks.md lists what it needs`);
      return Number(value);
    },
    close: () => child.stdin.end(),
  };
}

const peers = join(__dirname, '..', 'peers');

/** A script of bench/peers, in Debian's Python if there is one, because that is where its packages go. */
export function startPython(script: string, args: (string | number)[]): Peer {
  return startPeer(existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3', [
    join(peers, script),
    ...args.map(String),
  ]);
}

/** Compiles a C++ file of bench/peers, and gives the program's path. */
export function compilePeer(source: string, libraries: string[]): string {
  const folder = join(__dirname, '..', '..', 'build-bench');
  const program = join(folder, basename(source, '.cpp'));
  mkdirSync(folder, { recursive: true });
  execFileSync('c++', ['-O2', '-std=c++17', join(peers, source), '-o', program, ...libraries], { stdio: 'inherit' });
  return program;
}

/** On Linux `maxRSS` starts at that of the parent process, and VmHWM does not. */
export function peakBytes(): number {
  if (process.platform !== 'linux') return 1024 * process.resourceUsage().maxRSS;
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1]);
}
