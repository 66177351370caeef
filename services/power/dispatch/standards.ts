/** The standard labels and permanent assignments that jobs start with. */
import { z } from 'zod';
import type { StandardsServiceService } from '../../../lib/contracts/gen/opsframe/power/v1/standards.ts';
import { areaPattern, readStandard } from '../../../lib/jcl/run/standards.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import { wrongValue } from '../queue/attributes.ts';
import type { Spool } from '../queue/spool.ts';
import { dispatchScript } from './leases.ts';

const standardsMax = 2000;

const standard = z.object({ area: z.string(), name: z.string(), statements: z.array(z.string()) });
const stored = z.object({
  version: z.number(),
  texts: z.array(z.string().transform((text) => standard.parse(JSON.parse(text)))).default([]),
});

function checkedArea(area: string): string {
  if (areaPattern.test(area)) return area;
  throw wrongValue('an area', area, 'use STDLABEL, or one such as PARSTD BG, CLASSTD C or ASSGN BG');
}

function rowOf(given: z.infer<typeof standard>): { field: string; text?: string } {
  const { area, name, statements } = given;
  const field = `${checkedArea(area)}/${name}`;
  if (statements.length === 0) return { field };
  if (readStandard(given)) return { field, text: JSON.stringify({ area, name, statements }) };
  throw wrongValue('a standard', name, 'give its ASSGN, its TLBL, or its DLBL and at most 16 EXTENTs');
}

export function standardsHandlers(spool: Spool): Handlers<typeof StandardsServiceService> {
  const read = spool.script(dispatchScript('read-standards'), stored);
  const update = spool.script(dispatchScript('standards'), z.boolean());
  return {
    async getStandards() {
      const { version, texts } = await read({});
      const keyOf = ({ area, name }: z.infer<typeof standard>): string => `${area}/${name}`;
      return { version, standards: texts.sort((one, other) => (keyOf(one) < keyOf(other) ? -1 : 1)) };
    },

    async updateStandards({ requestId, clearedAreas, standards }, { principal }) {
      const fits =
        standards.length <= 2 * standardsMax &&
        (await update({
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
