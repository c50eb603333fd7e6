import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';

/** In milliseconds. Most system time goes on fresh pages. */
export interface Times {
  wall: number;
  user: number;
  system: number;
}

/** Does the work once. */
export type Timed = () => Promise<Times>;

export function timed(work: () => unknown): Timed {
  return async () => {
    const [start, used] = [performance.now(), process.cpuUsage()];
    await work();
    const { user, system } = process.cpuUsage(used);
    return { wall: performance.now() - start, user: user / 1000, system: system / 1000 };
  };
}

/** Runs the contestants in turns, after a turn each to warm up, and gives the times of each one's median turn. */
export async function race(contestants: Timed[], turns: number, warmUp = true): Promise<Times[]> {
  const times: Times[][] = contestants.map(() => []);
  for (let turn = warmUp ? -1 : 0; turn < turns; turn++) {
    for (const [index, contestant] of contestants.entries()) {
      const time = await contestant();
      if (turn >= 0) times[index].push(time);
    }
  }
  return times.map((all) => all.sort((a, b) => a.wall - b.wall)[all.length >> 1]);
}

export const wallsOf = (times: Times[]): number[] => times.map(({ wall }) => wall);

/** The columns of a table that sets our times beside a peer's. */
export const besideColumns = ['ours, ms (user + system)', 'the peer', 'ratio'];

export function beside(ours: Times, peer: Times): [string, string, number] {
  const inWords = ({ wall, user, system }: Times): string =>
    `${wall.toFixed(0)} (${user.toFixed(0)} + ${system.toFixed(0)})`;
  return [inWords(ours), inWords(peer), ours.wall / peer.wall];
}

/** A program that does its work once for each line that it reads, and answers with a line of milliseconds: wall, and perhaps user and system. */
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
      const [wall, user = wall, system = 0] = value.split(' ').map(Number);
      return { wall, user, system };
    },
    close: () => child.stdin.end(),
  };
}

const peers = join(__dirname, '..', 'peers');

/** glibc then never hands a page back, so a peer that allocates in its loop pays for its pages once. */
const keepPages = { MALLOC_MMAP_MAX_: '0', MALLOC_TRIM_THRESHOLD_: String(2 ** 36) };

/** Debian's if there is one, because that is where its packages go. */
const usualPython = existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3';

/** A script of bench/peers. */
export function startPython(script: string, args: (string | number)[], python = usualPython): Peer {
  return startPeer(python, [join(peers, script), ...args.map(String)], keepPages);
}

/** Compiles a C++ file of bench/peers, and gives the program's path. */
export function compilePeer(source: string, flags: string[], name = basename(source, '.cpp')): string {
  const folder = join(__dirname, '..', '..', 'build-bench');
  const program = join(folder, name);
  mkdirSync(folder, { recursive: true });
  execFileSync('c++', ['-O2', '-std=c++17', join(peers, source), '-o', program, ...flags], { stdio: 'inherit' });
  return program;
}

/** On Linux `maxRSS` starts at that of the parent process, and VmHWM does not. */
export function peakBytes(): number {
  if (process.platform !== 'linux') return 1024 * process.resourceUsage().maxRSS;
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1]);
}
