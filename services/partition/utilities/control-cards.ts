import { markIndex, unnumbered } from '../../../lib/jcl/cards.ts';
import { faultText } from './faults.ts';
import type { Utility, UtilityStep } from './step.ts';

/** In upper case, without a sequence number or a mark in column 72. A longer line counts whole. */
export function textOfCard(card: string): string {
  const text = unnumbered(card);
  const hasMark = text.length === markIndex + 1 && /[\s,]/.test(text.charAt(markIndex - 1));
  return (hasMark ? text.slice(0, markIndex) : text).trim().toUpperCase();
}

/** A utility that lists its control cards, and ends with 0, or with a fault's text and `failed`. */
export function withControlCards(
  work: (step: UtilityStep, cards: string[]) => Promise<void>,
  failed = 8,
): Utility {
  return async (step) => {
    const cards = [...step.input];
    await step.print(cards);
    try {
      await work(step, cards.map(textOfCard).filter(Boolean));
      return 0;
    } catch (error) {
      await step.print([faultText(error)]);
      return failed;
    }
  };
}
