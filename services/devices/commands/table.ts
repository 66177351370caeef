/** The console commands of the devices service. */

import type { CommandServiceService } from '../../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { refusalToAnswer } from '../../../lib/platform/auth/refusal-reports.ts';
import { returnCodeOfRefusal } from '../../../lib/platform/commands.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import { displayLinesMax, explanations, messages } from '../messages.ts';
import { explanations as unitRecordExplanations } from '../unit-record/messages.ts';
import { erep } from './erep.ts';
import { tapeVerbs } from './tapes.ts';
import { unitVerbs } from './units.ts';
import { type Equipment, type Verb, wrongSyntax } from './verb.ts';

const verbs: readonly Verb[] = [...unitVerbs, ...tapeVerbs, erep];

function verbFor(word: string, operands: readonly string[]): Verb {
  const verb = verbs.find(({ name }) => name === word);
  if (!verb)
    throw new Refusal(
      'INVALID_ARGUMENT',
      'The devices service has no such command. HELP lists the commands.',
    );

  const [least, most] = verb.operands;
  if (operands.length < least || operands.length > most) throw wrongSyntax(verb);
  return verb;
}

function bounded(lines: string[]): string[] {
  if (lines.length <= displayLinesMax) return lines;
  return [...lines.slice(0, displayLinesMax), messages.moreLines(lines.length - displayLinesMax)];
}

export function commandHandlers(equipment: Equipment): Handlers<typeof CommandServiceService> {
  return {
    describe: async () => ({
      verbs: verbs.map(({ name, syntax, summary, example }) => ({
        name,
        shortForms: [],
        syntax: [syntax],
        summary,
        example,
      })),
      messages: Object.entries({ ...explanations, ...unitRecordExplanations }).map(([id, explanation]) => ({
        id,
        explanation,
      })),
    }),

    async execute({ requestId, text }, call) {
      const [word = '', ...operands] = text
        .toUpperCase()
        .trim()
        .split(/[\s,]+/);
      try {
        const verb = verbFor(word, operands);
        const command = { ...equipment, call, requestId, verb, operands };
        return 'show' in verb
          ? { lines: bounded(await verb.show(command)), returnCode: 0, readOnly: true }
          : { lines: [messages.changed(await verb.change(command))], returnCode: 0, readOnly: false };
      } catch (error) {
        const refusal = refusalToAnswer(call.principal, 'Execute', error);
        const lines = [messages.refused(word, refusal.message)];
        return { lines, returnCode: returnCodeOfRefusal(refusal), readOnly: false };
      }
    },
  };
}
