import { requireRight } from '../../../lib/platform/auth/principal.ts';
import { addressOf } from '../../../lib/records/device-types.ts';
import { type Verb, wrongSyntax } from './verb.ts';

export const erep: Verb = {
  name: 'EREP',
  syntax: 'EREP [cuu]',
  summary: 'Shows the device errors in the recorder file',
  example: 'EREP 00E',
  operands: [0, 1],
  async show({ recorder, call, verb, operands: [given] }) {
    const only = addressOf(given ?? '');
    if (given !== undefined && !only) throw wrongSyntax(verb);
    requireRight(call.principal, 'OPERATOR', 'to read the device errors');

    const rows = (await recorder.list())
      .filter(({ address }) => !only || address === only)
      .map(({ at, address, text }) => `${new Date(at).toISOString().slice(0, 19)}Z ${address} ${text}`);
    return [`DEVICE ERRORS RECORDED: ${rows.length}`, ...rows].map((line) => `OFD45I ${line}`);
  },
};
