// Files on a tape without labels, which are found by the reel's position alone.
import { formatFrom } from '../../../lib/client/data-sets.ts';
import type { Reel } from '../../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { codePage } from '../../../lib/records/code-pages.ts';
import { RecordError } from '../../../lib/records/format.ts';
import type { WholeFile } from '../files/whole-files.ts';
import type { JobTapes } from './job-tapes.ts';

export const cardBytes = 80;
const cardImages = {
  kind: 'FIXED',
  recordBytes: cardBytes,
  blockBytes: cardBytes,
  codePage: 'IBM-037',
} as const;

/** As other systems expect cards on a tape without labels: a block of EBCDIC for each. */
export function cardsOnTape(cards: readonly string[]): WholeFile {
  const page = codePage(cardImages.codePage);
  const blocks = cards.map((card, index) => {
    if (card.trimEnd().length > cardBytes)
      throw new RecordError(`card ${index + 1} has more than ${cardBytes} columns: shorten it`);
    return page.encode(card.trimEnd().padEnd(cardBytes));
  });
  return { format: cardImages, data: () => [Buffer.concat(blocks)] };
}

/** The file at the reel's position. The reel is left after its tape mark. */
export async function readUnlabelled(tapes: JobTapes, reel: Reel): Promise<WholeFile> {
  const dataSet = await tapes.passUnlabelled(reel);
  return {
    format: formatFrom(dataSet.format),
    async *data() {
      yield* (await tapes.open(dataSet)).data;
    },
  };
}
