import { Refusal } from '../../../lib/platform/refusal.ts';
import { checkedName } from '../../../lib/request/definition.ts';
import { nameMatches } from '../../../lib/text/generic-names.ts';
import { keyOf } from './records.ts';
import type { Found, RequestStore } from './store.ts';

const keysPerLook = 500;

/** A name, the start of names with a trailing `*`, or `*` for all. */
export function checkedPattern(given: string): string {
  if (given === '' || given === '*') return '*';
  return given.endsWith('*')
    ? `${checkedName(given.slice(0, -1), 'the start of a request name')}*`
    : checkedName(given, 'a request name');
}

export function noSuchRequest(owner: string, pattern: string): Refusal {
  const whose = owner === '*' ? 'Nobody has a' : `${owner} has no`;
  return new Refusal(
    'NOT_FOUND',
    pattern === '*' ? `${whose} request.` : `${whose} request ${pattern}. QUERY * lists them.`,
  );
}

/** The requests of an owner, or with `*` of everyone, by owner and name, after the given key. */
export async function* select(
  requests: RequestStore,
  owner: string,
  pattern: string,
  after = '',
): AsyncGenerator<Found[]> {
  if (owner !== '*' && !pattern.includes('*')) {
    if (after < keyOf(owner, pattern)) yield await requests.loadAll([keyOf(owner, pattern)]);
    return;
  }

  const start = owner === '*' ? '' : keyOf(owner, pattern.slice(0, -1));
  for (let keys = await requests.keys(start, after, keysPerLook); keys.length > 0; ) {
    yield await requests.loadAll(keys.filter((key) => nameMatches(pattern, key.slice(key.indexOf(':') + 1))));
    keys = keys.length < keysPerLook ? [] : await requests.keys(start, keys.at(-1) ?? '', keysPerLook);
  }
}
