import { warningList, wholePage } from './document.js';
import { html, type Markup } from './html.js';

export interface IndexEntry {
  name: string;
  /** The path of its report from the index, with `/` between its parts. */
  href?: string;
  /** A verdict, or `skipped` or `failed`. */
  status: string;
  summary: string;
  warnings: string[];
}

function rowOf({ name, href, status, summary, warnings }: IndexEntry): Markup {
  const link = href?.split('/').map(encodeURIComponent).join('/');
  return html`<tr>
    <th scope="row">${link ? html`<a href="${link}">${name}</a>` : name}</th>
    <td data-status="${status}">${status}</td>
    <td>${summary}${warningList(warnings)}</td>
  </tr>`;
}

/** One HTML page that lists a batch, and links to the report of each file. */
export function renderIndex({ entries, command }: { entries: IndexEntry[]; command: string }): string {
  const counts = new Map<string, number>();
  for (const { status } of entries) counts.set(status, (counts.get(status) ?? 0) + 1);
  const body = html`<p id="counts">${[...counts].map(([status, count]) => `${count} ${status}`).join(', ')}</p>
  <section>
    <table>
      <thead><tr><th>File</th><th>Result</th><th>What was found</th></tr></thead>
      <tbody>${entries.map(rowOf)}</tbody>
    </table>
  </section>`;
  return wholePage(`${entries.length} ${entries.length === 1 ? 'file' : 'files'}`, body, command);
}
