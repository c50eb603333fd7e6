// --report: a page for a picture, or for a batch an index with a folder of pages beside it.
import { existsSync } from 'node:fs';
import { basename, dirname, join, parse, relative, sep } from 'node:path';
import type { Region } from '../core/image.js';
import { writeAtomically } from '../io/files.js';
import { makeFolder } from '../pipeline/destination.js';
import type { RestoreRecord } from '../pipeline/record.js';
import type { IndexEntry as Entry } from '../report/index-page.js';
import { UsageError } from './failure.js';
import { isFolder } from './inputs.js';
import { type FilePair, numbered, type OutputFlags } from './outputs.js';
import { type Session, type SessionFlags, standardStream } from './terminal.js';
import { factsOf, type Shown } from './wording.js';

export interface ReportFlags extends SessionFlags, OutputFlags {
  only?: Region;
  report?: string;
  json?: boolean;
}

export function checkReportFlags(flags: ReportFlags): void {
  if (flags.report === standardStream) throw new UsageError('--report needs a file');
  if (flags.report && isFolder(flags.report))
    throw new UsageError(`--report needs a file, but ${flags.report} is a folder`);
  if (flags.json && flags.output === standardStream)
    throw new UsageError('--json needs standard output for itself; give -o a file');
}

/** Writes the reports of one command. */
export class Reports {
  private readonly entries: Entry[] = [];

  constructor(
    private readonly path: string,
    private readonly isBatch: boolean,
    private readonly command: string,
    private readonly session: Session<ReportFlags>,
  ) {}

  /** A batch that resumes finds its earlier reports, and writes beside them. */
  private async write(wish: string, page: string): Promise<string> {
    const { overwrite = false } = this.session.flags;
    let path = wish;
    for (let copy = 2; this.isBatch && !overwrite && existsSync(path); copy++) path = numbered(wish, copy);
    if (path !== wish) this.session.files.onWarning(`${wish} exists already, so the report is ${path}`);
    makeFolder(dirname(path));
    await writeAtomically(path, page, this.session.files.signal, { replace: overwrite });
    return path;
  }

  private pageOf({ output }: FilePair): string {
    if (!this.isBatch) return this.path;
    const { dir, name } = parse(this.path);
    return join(dir, `${name}_files`, `${relative(this.session.flags.outDir ?? '', output)}.html`);
  }

  private list({ place, path }: FilePair, entry: Omit<Entry, 'name'>, page?: string): void {
    const href = page && relative(dirname(this.path), page).split(sep).join('/');
    this.entries.push({ name: place || path, href, ...entry });
  }

  async add(pair: FilePair, shown: Shown, record: RestoreRecord, summary: string): Promise<void> {
    const { renderReport } = await import('../report/report.js');
    const { name, source, after, psfs } = shown;
    const { verdict, warnings } = record;
    const only = this.session.flags.only ?? (shown.blur?.options?.only as Region | undefined);
    const content = {
      title: basename(name),
      summary,
      before: source,
      after,
      psf: psfs[0],
      only,
      warnings,
      burst: record.burst,
    };
    const page = await renderReport({ ...content, facts: factsOf(record, shown), command: this.command });
    this.list(pair, { status: verdict, summary, warnings }, await this.write(this.pageOf(pair), page));
  }

  addSkipped(pair: FilePair): void {
    const page = this.pageOf(pair);
    const entry = { status: 'skipped', summary: 'Its result was there already.', warnings: [] };
    this.list(pair, entry, existsSync(page) ? page : undefined);
  }

  addFailed(pair: FilePair, summary: string): void {
    this.list(pair, { status: 'failed', summary, warnings: [] });
  }

  async finish(): Promise<void> {
    if (!this.isBatch) return;
    const { renderIndex } = await import('../report/index-page.js');
    await this.write(this.path, renderIndex({ entries: this.entries, command: this.command }));
  }
}
