// The header of a FITS unit, in cards of 80 characters.

export const cardLength = 80;

export const keyOf = (card: string): string => card.slice(0, 8).trimEnd();

/** A card's value, without its quotes or its comment. */
function textOf(card: string): string {
  const value = card.slice(9).trim();
  return value.startsWith("'") ? value.slice(1).split("'", 1)[0].trimEnd() : value.split('/', 1)[0].trim();
}

/** The value of the first card with each key. */
export type Values = Map<string, string>;

export const valuesOf = (cards: string[]): Values =>
  new Map(
    cards.flatMap((card): [string, string][] => (card[8] === '=' ? [[keyOf(card), textOf(card)]] : [])).reverse(),
  );

/** Fortran writes a double's exponent with a D. */
export function numberOf(values: Values, key: string): number | undefined {
  const text = values.get(key);
  return text ? Number(text.replace(/d/i, 'e')) : undefined;
}

/** The sides of a unit's array, with the columns first. */
export function sidesOf(values: Values): number[] {
  const count = Math.min(999, numberOf(values, 'NAXIS') || 0);
  return Array.from({ length: count }, (_, axis) => numberOf(values, `NAXIS${axis + 1}`) ?? Number.NaN);
}

export const cardOf = (key: string, value: string | number | bigint): string =>
  `${key.padEnd(8)}= ${String(value).startsWith("'") ? value : String(value).padStart(20)}`.padEnd(cardLength);

/** Any text as a line of printable ASCII, with the escapes of JSON, which ImageJ reads too. */
export const escaped = (text: string): string =>
  text.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`);

/** A line as HISTORY cards. All but the last are full, so that they can be joined again. */
export const historyOf = (line: string): string[] =>
  (escaped(line).match(/.{1,72}/g) ?? []).map((part) => `HISTORY ${part}`.padEnd(cardLength));
