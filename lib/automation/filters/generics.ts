/** The generics of the filter language, which are not those of actions. */
const signs: Record<string, RegExp> = {
  '#': /\d/,
  $: /[\p{L}\d]/u,
  '@': /\p{L}/u,
  '%': /[^\p{L}\d]/u,
  '&': / /,
  '+': /./,
};

export interface Sought {
  readonly text: string;
  readonly isLiteral: boolean;
}

/** Whether the text fits from `start` on: to its end if `whole`. It returns only to the latest `*`, so it is quick. */
export function fitsAt(
  { text: pattern, isLiteral }: Sought,
  text: string,
  start: number,
  whole: boolean,
): boolean {
  if (isLiteral) return text.startsWith(pattern, start) && (!whole || start + pattern.length === text.length);

  let [place, index, star, starIndex] = [0, start, -1, 0];
  while (place < pattern.length || (whole && index < text.length)) {
    const sign = pattern.charAt(place);
    const character = text.charAt(index);
    if (sign === '*') {
      [star, starIndex] = [++place, index];
    } else if (sign && character && (signs[sign]?.test(character) ?? sign === character)) {
      place++;
      index++;
    } else if (star >= 0 && starIndex < text.length) {
      [place, index] = [star, ++starIndex];
    } else {
      return false;
    }
  }
  return true;
}
