/** Remembers a pure function's results, and forgets them all when it holds `entriesMax`. */
export function memo<Key, Value>(entriesMax: number, compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    const found = known.get(key);
    if (found !== undefined) return found;

    const value = compute(key);
    if (known.size >= entriesMax) known.clear();
    known.set(key, value);
    return value;
  };
}
