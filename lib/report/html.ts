/** Markup that is safe to put in a page. Anything else that reaches a page is text. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

/** A bare carriage return would be read as a line feed. */
const entities: Record<string, string> = {
  '\r': '&#13;',
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(sourceOf).join('');
  return String(content).replace(/[\r&<>"']/g, (character) => entities[character]);
}

/** A template tag that escapes its values, in elements and in quoted attributes. `false` and `undefined` vanish. */
export function html(strings: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(strings.map((part, index) => part + sourceOf(values[index])).join(''));
}

/** A picture's bytes as the `src` of an `<img>`. */
export function dataUrl(bytes: Buffer, format: 'png' | 'jpeg' | 'webp'): string {
  return `data:image/${format};base64,${bytes.toString('base64')}`;
}
