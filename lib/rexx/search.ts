/** Finds one string in another, in time that grows with their lengths and not with their product. */

/** The built-in search is quicker, but can compare the whole needle at each place. */
function isCheap(haystack: string, needle: string): boolean {
  return needle.length <= 8 || needle.length * haystack.length <= 4_000_000;
}

/** Knuth, Morris and Pratt's method, in either direction. */
function scan(haystack: string, needle: string, from: number, step: 1 | -1): number {
  const { length } = needle;
  const wanted = Buffer.from(needle, 'latin1');
  if (step < 0) wanted.reverse();
  const fallbacks = new Int32Array(length);
  const advanced = (matched: number, code: number | undefined): number => {
    let count = matched;
    while (count > 0 && wanted[count] !== code) count = fallbacks[count - 1] ?? 0;
    return wanted[count] === code ? count + 1 : 0;
  };
  for (let index = 1; index < length; index++)
    fallbacks[index] = advanced(fallbacks[index - 1] ?? 0, wanted[index]);

  for (let index = from, matched = 0; index >= 0 && index < haystack.length; index += step) {
    matched = advanced(matched, haystack.charCodeAt(index));
    if (matched === length) return step > 0 ? index - length + 1 : index;
  }
  return -1;
}

export function indexIn(haystack: string, needle: string, from = 0): number {
  return isCheap(haystack, needle) ? haystack.indexOf(needle, from) : scan(haystack, needle, from, 1);
}

export function lastIndexIn(haystack: string, needle: string): number {
  return isCheap(haystack, needle)
    ? haystack.lastIndexOf(needle)
    : scan(haystack, needle, haystack.length - 1, -1);
}

/** The needle is not empty. */
export function replacedIn(haystack: string, needle: string, replacement: string): string {
  if (isCheap(haystack, needle)) return haystack.replaceAll(needle, () => replacement);
  let [result, rest] = ['', 0];
  for (let at = indexIn(haystack, needle); at >= 0; at = indexIn(haystack, needle, rest)) {
    result += haystack.slice(rest, at) + replacement;
    rest = at + needle.length;
  }
  return result + haystack.slice(rest);
}
