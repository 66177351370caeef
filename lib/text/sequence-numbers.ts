// A card library numbers its lines in columns 73 to 80.

const numbered = /^(.{71}) [A-Z\d]{3}\d{5}\s*$/;

/** For commands and control cards. If the first has no number, those further down are data, and stay. */
export function withoutSequenceNumbers(cards: readonly string[]): readonly string[] {
  const first = cards.find((card) => card.trim() !== '') ?? '';
  if (!numbered.test(first)) return cards;
  return cards.map((card) => (/^.{72}[A-Z\d]{3}\d{5}\s*$/.test(card) ? card.slice(0, 72).trimEnd() : card));
}
