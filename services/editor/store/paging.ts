// Pages of the sorted sets that index libraries and members.
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Store } from '../../../lib/platform/store/store.ts';

/** The most index entries that one page looks at. */
const scannedMax = 5000;
export interface Paging {
  size: number;
  /** The last entry of the page before. */
  token: string;
}

export interface Page<T> {
  items: T[];
  next: string;
}

/** A page of the entries that start so and are wanted. `~` sorts after every character of a name. */
export async function indexPage(
  store: Store,
  range: { index: string; start: string; wanted?: (entry: string) => boolean },
  { size, token }: Paging,
): Promise<Page<string>> {
  const { index, start, wanted } = range;
  if (token && !(token.startsWith(start) && /^[A-Z0-9$#@_.-]+$/.test(token))) {
    throw new Refusal('INVALID_ARGUMENT', 'The page token is not from this list. Start again without one.');
  }
  const count = wanted ? scannedMax : size + 1;
  const entries = await store.run((redis) =>
    redis.zrangebylex(
      store.prefix + index,
      token ? `(${token}` : `[${start}`,
      `(${start}~`,
      'LIMIT',
      0,
      count,
    ),
  );

  const items = wanted ? entries.filter(wanted) : entries;
  if (items.length > size) return { items: items.slice(0, size), next: items[size - 1] ?? '' };
  return { items, next: entries.length === count ? (entries.at(-1) ?? '') : '' };
}

export async function* allPages<T>(list: (paging: Paging) => Promise<Page<T>>): AsyncGenerator<T> {
  let token = '';
  do {
    const { items, next } = await list({ size: 1000, token });
    yield* items;
    token = next;
  } while (token);
}
