import { inertDepth } from '../../../lib/automation/actions/rule-set.ts';
import { masked } from '../../../lib/automation/masking.ts';
import {
  ConsoleServiceService,
  type TellRequest,
} from '../../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { requireFunction } from '../../../lib/platform/auth/scope.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import { connectToNode } from '../../../lib/platform/rpc/node-link.ts';
import { callWebhook } from '../../../lib/platform/webhook.ts';
import type { ConsoleParts } from '../parts.ts';
import { archive } from './archive.ts';
import { alert, digestOf, say, tell } from './notices.ts';
import type { Task } from './tasks.ts';

type Parts = Pick<
  ConsoleParts,
  | 'site'
  | 'clock'
  | 'stopping'
  | 'delegates'
  | 'services'
  | 'inForce'
  | 'prompts'
  | 'commandLine'
  | 'imods'
  | 'line'
>;

const refusedReturnCode = 8;
const once = { outageMsMax: 0 };

const nodeConsoles = new Map<string, Client<typeof ConsoleServiceService>>();

async function tellNode({ site, clock }: Parts, node: string, request: TellRequest): Promise<void> {
  const link = site.nodes[node];
  if (!link?.console)
    throw new Refusal('FAILED_PRECONDITION', `The site file no longer names the console of ${node}.`);
  const console = nodeConsoles.get(node) ?? connectToNode(ConsoleServiceService, link.console, link, clock);
  nodeConsoles.set(node, console);
  await console.tell(request, once);
}

export async function perform(parts: Parts, { id, work, user, depth, trace }: Task): Promise<unknown> {
  const { site, delegates } = parts;
  if (work.kind === 'alert') return alert(parts, id, work.text);
  if (work.kind === 'simulation') return say(parts, id, work.text, { depth: inertDepth });
  if (work.kind === 'lost IMOD') return parts.imods.giveUp(work.imod);

  const requestId = digestOf(id);
  if (work.kind === 'mail')
    return parts.services.mail.deliverNotice({ requestId, user, lines: work.lines }, once);
  const actor = await delegates.of(user);
  const { principal } = actor;
  requireFunction(principal, work.kind === 'archive' ? 'STARTUP' : 'MSG');
  switch (work.kind) {
    case 'reply':
      return parts.prompts.reply(principal, { ...work, requestId, depth });
    case 'command': {
      const { messages, returnCode } = await parts.commandLine.enter({
        ...actor,
        requestId,
        text: work.text,
        depth,
        trace,
        isTyped: false,
      });
      if (returnCode < refusedReturnCode) return undefined;
      throw new Refusal(
        'FAILED_PRECONDITION',
        `Its command ended with ${returnCode}: ${messages.at(-1)?.lines.join(' ')}`,
      );
    }
    case 'imod':
      requireFunction(principal, 'IMOD');
      return parts.imods.start({ ...work, requestId, user, depth });
    case 'tell': {
      const request = { requestId, text: masked(work.text), user: work.user, depth };
      return work.node
        ? tellNode(parts, work.node, {
            ...request,
            text: `${site.node ?? site.system} ${request.text}`,
          })
        : tell(parts, principal, request, true);
    }
    case 'webhook':
      return callWebhook(site.console.webhooks, work.name, work.body, requestId);
    case 'archive':
      return archive(parts, actor, work.number, requestId);
  }
}
