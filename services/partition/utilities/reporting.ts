import { faultText } from './faults.ts';
import type { Utility, UtilityStep } from './step.ts';

/** A utility that lists its control cards, and ends with 0, or with a fault's text and `failed`. */
export function reporting(work: (step: UtilityStep, cards: string[]) => Promise<void>, failed = 8): Utility {
  return async (step) => {
    const cards = [...step.input];
    await step.print(cards);
    try {
      await work(step, cards.map((card) => card.slice(0, 71).trim().toUpperCase()).filter(Boolean));
      return 0;
    } catch (error) {
      await step.print([faultText(error)]);
      return failed;
    }
  };
}
