/** Maps in order, with at most `limit` calls under way. After a failure no more are started. */
export async function mapConcurrently<T, R>(
  items: readonly T[],
  limit: number,
  work: (item: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  // The lanes share one generator, and a lane that throws closes it for all.
  const queue = (function* () {
    yield* items.entries();
  })();
  const lane = async () => {
    for (const [index, item] of queue) results[index] = await work(item);
  };
  await Promise.all(Array.from({ length: limit }, lane));
  return results;
}
