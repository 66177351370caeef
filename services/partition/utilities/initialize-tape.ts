import { RecordError } from '../../../lib/records/format.ts';
import { faultText } from './faults.ts';
import type { UtilityStep } from './step.ts';

const syntax = 'INTT SERIAL=(serial)';

function serialIn(cards: string[]): string {
  const [card = '', second] = cards.map((each) => each.slice(0, 71).trim().toUpperCase()).filter(Boolean);
  const operands = /^(?:\/\/\s+)?INTT\s+(\S+)/.exec(card)?.[1]?.split(',');
  if (!operands || second) throw new RecordError(`INTTP takes one card: write ${syntax}`);

  const [first = '', other] = operands.filter((operand) => operand !== 'REWIND');
  const serial = /^SERIAL=\(?([^()]+)\)?$/.exec(first)?.[1];
  if (serial && !other) return serial;
  throw new RecordError(
    `INTT does not support ${(serial ? other : first) || 'a tape without a serial'}: write ${syntax}`,
  );
}

/** INTTP: gives the drive on SYS000 an empty reel with a volume label. */
export async function initializeTape(step: UtilityStep): Promise<number> {
  const cards = [...step.input];
  await step.print(cards);
  try {
    const serial = serialIn(cards);
    const { tape } = await step.files.tapes.locate(step.state, {
      kind: 'tape-label',
      file: 'SYS000',
      fileSequence: 1,
    });
    if (tape) await step.files.tapes.initialize(tape, serial);
    return 0;
  } catch (error) {
    await step.print([faultText(error)]);
    return 8;
  }
}
