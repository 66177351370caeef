import { type ConsoleServiceService, Draft } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { MessageKind } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { Bus } from '../../lib/platform/bus/bus.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import type { Handlers } from '../../lib/platform/rpc/handlers.ts';
import type { CommandLine } from './commands/command-line.ts';
import { lineOfDraft, linesOfDrafts, type Origin, promptIdOf, runOf } from './drafts.ts';
import { messageOfLine, outgoingLine } from './lines.ts';
import { messages } from './messages.ts';
import type { Prompts } from './prompts/prompts.ts';

export function consoleHandlers(
  origin: Origin,
  bus: Bus,
  prompts: Prompts,
  commandLine: CommandLine,
): Handlers<typeof ConsoleServiceService> {
  return {
    async enter({ requestId, text }, { principal, token, trace }) {
      const { lines, returnCode } = await commandLine.enter({ principal, token, trace, requestId, text });
      return { messages: lines.map(messageOfLine), returnCode };
    },
    listPrompts: async (_request, { principal }) => ({
      prompts: (await prompts.list(principal)).map(messageOfLine),
    }),
    async reply(request, { principal }) {
      if (await prompts.reply(principal, request)) return {};
      throw new Refusal('NOT_FOUND', messages.noPrompt(request.replyId));
    },

    async write({ drafts }, { principal }) {
      await bus.publish(linesOfDrafts(origin, principal.name, drafts, MessageKind.MESSAGE).map(outgoingLine));
      return {};
    },
    async *ask({ draft = Draft.create() }, { principal, signal }) {
      const run = runOf(origin.jobTokens, draft.jobToken);
      const asked = lineOfDraft(origin, principal.name, draft, MessageKind.PROMPT, run);
      const own = { ...asked, id: promptIdOf(principal.name, draft.id, run) };
      for await (const { line, reply, operator = '' } of prompts.ask(own, run, signal)) {
        yield { replyId: line.replyId, reply, operator };
      }
    },
    async withdrawPrompts({ jobToken, draftId }, { principal }) {
      const run = runOf(origin.jobTokens, jobToken);
      await prompts.withdraw(run, draftId ? promptIdOf(principal.name, draftId, run) : undefined);
      return {};
    },
  };
}
