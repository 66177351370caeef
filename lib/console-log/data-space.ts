/** The data space is the console's stream. Its size is counted in plots, and only canzlog changes it. */

import { consoleStream } from '../contracts/subjects.ts';
import type { StreamDefinition } from '../platform/bus/bus.ts';
import type { SharedSettings } from '../settings/shared.ts';

const plots = { tiny: 64, full: 256, dynamicStart: 16 };

export function dataSpaceBytes({ dataSpace, plotBytes }: SharedSettings['canzlog']): {
  atFirst: number;
  ceiling: number;
} {
  const ceiling = (dataSpace.includes('TINYDS') ? plots.tiny : plots.full) * plotBytes;
  return { atFirst: dataSpace.includes('DYNAMIC') ? plots.dynamicStart * plotBytes : ceiling, ceiling };
}

export function dataSpaceOf(site: Pick<SharedSettings, 'canzlog'>): StreamDefinition {
  return { ...consoleStream, bytesMax: dataSpaceBytes(site.canzlog).atFirst, keepsItsSize: true };
}

/** CNM164A, which the console says of automation and canzlog of the archive. */
export function lossText(
  reader: string,
  loss: { isExpected: boolean; count: number; from: string | undefined; to: string },
): string {
  const { isExpected, count, from = 'the start', to } = loss;
  return `CNM164A ${reader} fell behind. ${isExpected ? 'Expected' : 'Unexpected'} loss of ${count} messages from ${from} to ${to}`;
}
