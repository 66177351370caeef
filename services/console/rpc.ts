import { type ConsoleServiceService, Draft } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { MessageKind } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { JobTokens } from '../../lib/platform/auth/job-tokens.ts';
import { requireFunction } from '../../lib/platform/auth/scope.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import type { Handlers } from '../../lib/platform/rpc/handlers.ts';
import { requestKey } from '../../lib/platform/store/request-key.ts';
import { archiveTask } from './automation/archive.ts';
import { tell } from './automation/notices.ts';
import { verbsFor } from './commands/help.ts';
import { askingRunOf, lineOfDraft, linesOfDrafts, promptIdOf, runKey } from './drafts.ts';
import { feed } from './feed/feed.ts';
import { listHeld, releaseHeld } from './held.ts';
import { messages } from './messages.ts';
import type { ConsoleParts } from './parts.ts';

type Parts = Pick<
  ConsoleParts,
  | 'store'
  | 'site'
  | 'clock'
  | 'stopping'
  | 'owners'
  | 'services'
  | 'inForce'
  | 'prompts'
  | 'commandLine'
  | 'tasks'
  | 'line'
  | 'publish'
>;

export function consoleHandlers(parts: Parts, jobTokens: JobTokens): Handlers<typeof ConsoleServiceService> {
  const { prompts, commandLine, inForce } = parts;
  return {
    enter: (request, { principal, token, trace }) =>
      commandLine.enter({ ...request, principal, token, trace, isTyped: true }),
    listPrompts: async (_request, { principal }) => ({ prompts: await prompts.list(principal) }),
    async reply(request, { principal }) {
      if (await prompts.reply(principal, request)) return {};
      throw new Refusal('NOT_FOUND', messages.noPrompt(request.replyId));
    },
    listHeld: async (_request, { principal }) => ({ messages: await listHeld(parts, principal) }),
    releaseHeld: ({ ids }, { principal }) =>
      releaseHeld(parts, principal, (held) => held.filter(({ id }) => ids.includes(id))).then(() => ({})),
    async getSession(_request, { principal }) {
      const { keys = {}, lineEnd = '' } = inForce.loaded('PFKEY') ?? {};
      return { verbs: await verbsFor(parts, principal), keys, lineEnd };
    },
    tell: (request, { principal }) => tell(parts, principal, request).then(() => ({})),
    async feed({ requestId, origin, lines }, { principal }) {
      requireFunction(principal, 'FEED');
      await feed(
        parts,
        requestKey(principal, 'feed', requestId),
        lines.map((text) => ({ origin, text })),
      );
      return {};
    },

    async write({ drafts }, { principal }) {
      const lines = linesOfDrafts(parts, jobTokens, principal.name, drafts);
      const archived = lines.flatMap(({ jobNumber }, index) =>
        drafts[index]?.archive && jobNumber ? archiveTask(parts, jobNumber) : [],
      );
      if (archived.length > 0) await parts.tasks.add(archived);
      await parts.publish(lines);
      return {};
    },
    async *ask({ draft = Draft.create() }, { principal, signal }) {
      const run = askingRunOf(jobTokens, principal.name, draft.jobToken);
      const asked = lineOfDraft(parts, principal.name, draft, MessageKind.PROMPT, run);
      const own = { ...asked, id: promptIdOf(principal.name, draft.id, run) };
      for await (const { line, reply, operator = '' } of prompts.ask(own, runKey(run), signal)) {
        yield { replyId: line.replyId, reply, operator, secret: line.maskReply };
      }
    },
    async withdrawPrompts({ jobToken, draftId }, { principal }) {
      const run = askingRunOf(jobTokens, principal.name, jobToken);
      await prompts.withdraw(
        runKey(run),
        draftId || !run ? promptIdOf(principal.name, draftId, run) : undefined,
      );
      return {};
    },
  };
}
