import type {
  CommandServiceService,
  DescribeResponse,
  Verb,
} from '../../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { isVerb } from '../../../lib/platform/commands.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import { messages } from '../messages.ts';

/** Where on the console an answer appears. */
export interface ConsolePrefix {
  readonly partition: string;
  readonly replyId: number;
}

/** The attention routine: the part of VSE that takes operators' commands. */
export const attentionRoutine: ConsolePrefix = { partition: 'AR', replyId: 15 };

/** Actions and IMODs. A prompt gets a reply id of its own. */
export const automationPrefix: ConsolePrefix = { partition: 'AO', replyId: 15 };

export interface OwnerDefinition {
  readonly service: string;
  readonly prefix: ConsolePrefix;
  /** What the attention routine says as it hands a command over. */
  readonly handOver?: string;
}

/** The services that have a command language. */
export const ownerDefinitions: readonly OwnerDefinition[] = [
  { service: 'power', prefix: { partition: 'F1', replyId: 1 }, handOver: messages.passedToSpool },
  { service: 'scheduler', prefix: { partition: 'VS', replyId: 15 } },
  { service: 'devices', prefix: attentionRoutine },
  { service: 'canzlog', prefix: attentionRoutine },
];

/** A service with commands of its own, and what it last said of them. */
export class Owner {
  readonly definition: OwnerDefinition;
  readonly client: Client<typeof CommandServiceService>;
  description: DescribeResponse | undefined;

  constructor(definition: OwnerDefinition, client: Client<typeof CommandServiceService>) {
    this.definition = definition;
    this.client = client;
  }

  verbOf(word: string): Verb | undefined {
    return this.description?.verbs.find((verb) => isVerb(verb, word));
  }

  /** Asks again, since the service may have been upgraded. One that is away keeps its last description. */
  async refresh(): Promise<void> {
    const patience = { outageMsMax: this.description ? 0 : 3000, deadlineMs: 3000 };
    this.description = await this.client.describe({}, patience).catch(() => this.description);
  }
}

/** A line for each service whose commands are not known, because it has yet to answer. */
export function awayLines(owners: readonly Owner[]): string[] {
  return owners
    .filter(({ description }) => !description)
    .map(({ definition }) => messages.serviceAway(definition.service));
}
