import { createHash } from 'node:crypto';
import { html, type Markup } from './html.js';
import { style } from './style.js';

/** A page that may load nothing, and run no script but the one given. */
export function wholePage(title: string, body: Markup, command: string, script?: Markup): string {
  const allowed = script && `; script-src 'sha256-${createHash('sha256').update(script.source).digest('base64')}'`;
  return html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'${allowed}">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${title} · deblur</title>
  <style>${style}</style>
</head>
<body>
  <h1>${title}</h1>
  ${body}
  <section>
    <h2>To repeat this result</h2>
    <pre id="command">${command}</pre>
  </section>
  ${script && html`<script>${script}</script>`}
</body>
</html>
`.source;
}

export const warningList = (warnings: string[]): Markup | false =>
  warnings.length > 0 && html`<ul class="warnings">${warnings.map((warning) => html`<li>${warning}</li>`)}</ul>`;
