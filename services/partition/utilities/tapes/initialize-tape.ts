import { RecordError } from '../../../../lib/records/format.ts';
import { withControlCards } from '../control-cards.ts';

const syntax = 'INTT SERIAL=(serial)';

function serialIn([card = '', second]: string[]): string {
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
export const initializeTape = withControlCards(async ({ files, state }, cards) => {
  const serial = serialIn(cards);
  const { tape } = await files.tapes.locate(state, { kind: 'tape-label', file: 'SYS000', fileSequence: 1 });
  if (tape) await files.tapes.initialize(tape, serial);
});
