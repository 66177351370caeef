import type { Principal } from '../../../lib/platform/auth/principal.ts';
import { refusalToAnswer } from '../../../lib/platform/auth/refusal-reports.ts';
import { returnCodeOfRefusal } from '../../../lib/platform/commands.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { messages } from '../messages.ts';
import type { Power } from '../power.ts';
import { alter, hold, release, remove } from './changes.ts';
import { display } from './display.ts';
import { acknowledge, failures } from './failures.ts';
import { account, offloadVerb } from './files.ts';
import { Operands } from './operands.ts';
import { partitionVerbs } from './partitions.ts';
import { cancel, flush, message, restart } from './runs.ts';
import type { Answer, Verb } from './verb.ts';
import { withWriters, writerVerbs } from './writers.ts';

export const verbs: readonly Verb[] = [
  display,
  alter,
  hold,
  release,
  remove,
  flush,
  cancel,
  message,
  restart,
  failures,
  acknowledge,
  ...partitionVerbs.map(withWriters),
  ...writerVerbs,
  offloadVerb,
  account,
];

export async function execute(
  power: Power,
  principal: Principal,
  requestId: string,
  text: string,
  token: string,
): Promise<Answer & { readOnly: boolean }> {
  const [, given = '', rest = ''] = /^\s*(\S*)(.*)$/s.exec(text) ?? [];
  const word = given.toUpperCase();
  const verb = verbs.find(({ name, shortForms }) => name === word || shortForms.includes(word));

  try {
    if (!verb)
      throw new Refusal('INVALID_ARGUMENT', 'The spool has no such command. HELP lists the commands.');
    return {
      ...(await verb.run({ power, principal, token, requestId, operands: new Operands(rest) })),
      readOnly: verb.readOnly ?? false,
    };
  } catch (error) {
    const refusal = refusalToAnswer(principal, 'Execute', error);
    const lines = [messages.refused(verb?.name ?? word.slice(0, 16), refusal.message)];
    return { lines, returnCode: returnCodeOfRefusal(refusal), readOnly: false };
  }
}
