import type { Display, Seen } from '../message.ts';
import { readEntry } from './entry.ts';

/** How a user's console shows a message, or undefined if it hides it. */
export type Filter = (message: Seen) => Display | undefined;

/** Entries apply in order, so a later one overrides an earlier. */
export function filterOf(texts: readonly string[]): Filter {
  const entries = texts.map(readEntry);
  return (message) => {
    const passage = { message, display: { ...message.display }, hidden: false, variables: new Set<number>() };
    for (const entry of entries) if (entry.apply(passage)) break;
    return passage.hidden ? undefined : passage.display;
  };
}
