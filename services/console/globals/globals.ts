/** The variables that execs share. */
import { z } from 'zod';
import type { GlobalServiceService } from '../../../lib/contracts/gen/opsframe/console/v1/globals.ts';
import { hasRight, requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Store } from '../../../lib/platform/store/store.ts';

const globalsMax = 10_000;
const valueLengthMax = 4096;

const stored = z.object({ value: z.string() });
const outcome = z.union([
  z.object({ oldValue: z.string() }),
  z.object({ owner: z.string() }),
  z.literal('full'),
]);

function checkedName(given: string): string {
  if (/^[\w.!?$#@]{1,100}$/.test(given)) return given.toUpperCase();
  throw new Refusal(
    'INVALID_ARGUMENT',
    `"${given.slice(0, 40)}" is not a variable's name. Use 1 to 100 letters, digits and dots.`,
  );
}

export function globalHandlers(store: Store): Handlers<typeof GlobalServiceService> {
  const set = store.script([new URL('./scripts/set.lua', import.meta.url)], outcome);
  return {
    async getGlobal({ name }) {
      const field = checkedName(name);
      const text = await store.run((redis) => redis.hget(`${store.prefix}globals`, field));
      return text === null ? { value: '' } : stored.parse(JSON.parse(text));
    },

    async setGlobal({ requestId, name, value }, { principal }) {
      const isOperator = hasRight(principal, 'OPERATOR');
      if (!isOperator) requireRight(principal, 'SUBMIT', 'to set a global variable');
      if (value.length > valueLengthMax)
        throw new Refusal(
          'INVALID_ARGUMENT',
          `A global variable has at most ${valueLengthMax} characters. Keep more in a member.`,
        );

      const request = requestKey(principal, 'set global', requestId);
      const answer = await set({
        request,
        name: checkedName(name),
        value,
        user: principal.name,
        isOperator,
        countMax: globalsMax,
      });
      if (answer === 'full')
        throw new Refusal(
          'RESOURCE_EXHAUSTED',
          `A site has at most ${globalsMax} global variables. Set some to '' to delete them.`,
        );
      if ('oldValue' in answer) return answer;
      throw new Refusal('PERMISSION_DENIED', `${name} belongs to ${answer.owner}. Choose another name.`);
    },
  };
}
