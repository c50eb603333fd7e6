/** The result of the work that is current by the time that it is ready. `missing` is the message if there is none. */
export async function latestResult<T>(current: () => { start(): Promise<T> } | undefined, missing: string): Promise<T> {
  const work = current();
  if (!work) throw new Error(missing);
  return work.start().catch((error) => (work === current() ? Promise.reject(error) : latestResult(current, missing)));
}
