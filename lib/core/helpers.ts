export const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

export const sum = (values: ArrayLike<number> & Iterable<number>): number => {
  let total = 0;
  for (const value of values) total += value;
  return total;
};

/** Calls `make` when its value is first needed, and never again. */
export function once<T>(make: () => Promise<T>): () => Promise<T> {
  let value: Promise<T> | undefined;
  return () => (value ??= make());
}

/** Calls `make` once for each argument, which is told from others by its JSON. It keeps the last `most` values. */
export function memoize<Key, T>(make: (key: Key) => Promise<T>, most = Infinity): (key: Key) => Promise<T> {
  const values = new Map<string, Promise<T>>();
  return (key) => {
    const name = JSON.stringify(key);
    const value = values.get(name) ?? make(key);
    values.delete(name);
    values.set(name, value);
    if (values.size > most) values.delete([...values.keys()][0]);
    return value;
  };
}

/** The first item with the highest value. */
export const bestOf = <T>(items: T[], valueFor: (item: T, index: number) => number): T => {
  const values = items.map(valueFor);
  return items[Math.max(0, values.indexOf(Math.max(...values)))];
};

export const mean = (values: ArrayLike<number> & Iterable<number>): number => sum(values) / values.length;

/** The value that this share of the values lie under. */
export const quantile = (values: ArrayLike<number>, share: number): number =>
  Float64Array.from(values).sort()[Math.min(values.length - 1, Math.floor(share * values.length))];

export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);

/** Three significant digits, without trailing zeros. */
export const short = (value: number): string => String(Number(value.toPrecision(3)));

export const kebabCase = (name: string): string => name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);

/** sin(πx) / πx. */
export const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
