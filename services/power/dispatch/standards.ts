/** The standard labels and permanent assignments that jobs start with. */

import type { StandardsServiceService } from '../../../lib/contracts/gen/opsframe/power/v1/standards.ts';
import { areaPattern, readStandard } from '../../../lib/jcl/run/standards.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import { wrongValue } from '../queue/attributes.ts';
import type { Spool } from '../queue/spool.ts';
import type { StandardRecord } from '../store/records.ts';

const standardsMax = 2000;

function checkedArea(area: string): string {
  if (areaPattern.test(area)) return area;
  throw wrongValue('an area', area, 'use STDLABEL, or one such as PARSTD BG, CLASSTD C or ASSGN BG');
}

function rowOf(given: StandardRecord): { field: string; text?: string } {
  const { area, name, statements } = given;
  const field = `${checkedArea(area)}/${name}`;
  if (statements.length === 0) return { field };
  if (readStandard(given)) return { field, text: JSON.stringify({ area, name, statements }) };
  throw wrongValue('a standard', name, 'give its ASSGN, its TLBL, or its DLBL and at most 16 EXTENTs');
}

export function standardsHandlers(spool: Spool): Handlers<typeof StandardsServiceService> {
  const { readStandards, updateStandards } = spool.store.scripts;
  return {
    async getStandards() {
      const { version, texts } = await readStandards({});
      const keyOf = ({ area, name }: StandardRecord): string => `${area}/${name}`;
      return { version, standards: texts.sort((one, other) => (keyOf(one) < keyOf(other) ? -1 : 1)) };
    },

    async updateStandards({ requestId, clearedAreas, standards }, { principal }) {
      const fits =
        standards.length <= 2 * standardsMax &&
        (await updateStandards({
          request: requestKey(principal, 'update standards', requestId),
          clearedAreas: clearedAreas.map(checkedArea),
          standards: standards.map(rowOf),
          countMax: standardsMax,
        }));
      if (fits) return {};
      throw new Refusal(
        'RESOURCE_EXHAUSTED',
        `A site has at most ${standardsMax} standard labels and permanent assignments. Remove some.`,
      );
    },
  };
}
