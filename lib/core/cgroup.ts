// What a Linux container allows this process, under cgroup v1 or v2.
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';

function textOf(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

/** The folders of the process's group and of those above it, any of which may hold a limit. v2's controller is ''. */
function foldersOf(root: string, controller: string): string[] {
  const own = textOf(`${root}/proc/self/cgroup`)
    .split('\n')
    .map((line) => /^\d+:([^:]*):(.*)$/.exec(line))
    .find((parts) => parts?.[1].split(',').includes(controller))?.[2];
  // Inside a container the mount may start at the group itself, where the longer paths then lead nowhere.
  const names = (own ?? '').split('/').filter((name) => name !== '' && name !== '..');
  return [...names, ''].map((_, depth) => posix.join(`${root}/sys/fs/cgroup`, controller, ...names.slice(0, depth)));
}

/** No limit is "max" in v2, and −1 or nearly 2⁶³ in v1. */
const least = (values: number[]): number => Math.min(...values.filter((value) => value > 0 && value < 2 ** 53));

/** A file's text in each folder of the group. `root` is that of the file system. */
const read = (root: string, controller: string, name: string): string[] =>
  foldersOf(root, controller).map((folder) => textOf(`${folder}/${name}`));

/** The bytes that the process may hold, or Infinity. Past `memory.high` it is not killed, but slowed to a crawl. */
export function cgroupMemory(root = ''): number {
  const v2 = ['memory.max', 'memory.high'].flatMap((name) => read(root, '', name));
  return least([...v2, ...read(root, 'memory', 'memory.limit_in_bytes')].map(Number));
}

/** The cores' worth of time that the process may use, or Infinity. */
export function cgroupCores(root = ''): number {
  const periods = read(root, 'cpu', 'cpu.cfs_period_us');
  const quotas = [
    ...read(root, '', 'cpu.max').map((text) => text.split(' ')),
    ...read(root, 'cpu', 'cpu.cfs_quota_us').map((quota, i) => [quota, periods[i]]),
  ];
  return Math.ceil(least(quotas.map(([quota, period]) => Number(quota) / Number(period))));
}
