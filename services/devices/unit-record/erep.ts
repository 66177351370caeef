import type { CommandServiceService } from '../../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { requireRight } from '../../../lib/platform/auth/principal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import { addressOf } from '../../../lib/records/device-types.ts';
import { explanations } from './messages.ts';
import type { Recorder } from './recorder.ts';

type Commands = Handlers<typeof CommandServiceService>;

const verb = {
  name: 'EREP',
  shortForms: [],
  syntax: ['EREP [cuu]'],
  summary: 'Shows the device errors in the recorder file',
  example: 'EREP 00E',
};

/** Adds EREP, and the explanations of the unit-record messages, to the service's commands. */
export function withErep(recorder: Recorder, others: Commands): Commands {
  return {
    async describe(request, call) {
      const { verbs, messages } = await others.describe(request, call);
      const own = Object.entries(explanations).map(([id, explanation]) => ({ id, explanation }));
      return { verbs: [...verbs, verb], messages: [...messages, ...own] };
    },

    async execute(request, call) {
      const [word, ...operands] = request.text
        .trim()
        .toUpperCase()
        .split(/[\s,]+/);
      if (word !== verb.name) return others.execute(request, call);

      const refused = (cause: string) => ({
        lines: [`OFD02I EREP REFUSED: ${cause}`],
        returnCode: 8,
        readOnly: true,
      });
      const only = addressOf(operands.join());
      if (operands.length > 0 && !only) return refused('Write EREP [cuu].');
      requireRight(call.principal, 'OPERATOR', 'to read the device errors');

      const rows = (await recorder.list())
        .filter(({ address }) => !only || address === only)
        .map(({ at, address, text }) => `${new Date(at).toISOString().slice(0, 19)}Z ${address} ${text}`);
      const lines = [`DEVICE ERRORS RECORDED: ${rows.length}`, ...rows].map((line) => `OFD45I ${line}`);
      return { lines, returnCode: 0, readOnly: true };
    },
  };
}
