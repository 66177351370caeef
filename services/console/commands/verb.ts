import type { Verb } from '../../../lib/contracts/gen/opsframe/command/v1/command.ts';
import type { ConsoleMessage } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Trace } from '../../../lib/platform/trace.ts';
import type { Actor } from '../delegates.ts';
import type { ConsoleParts } from '../parts.ts';

type Parts = Pick<
  ConsoleParts,
  | 'store'
  | 'site'
  | 'clock'
  | 'delegates'
  | 'owners'
  | 'services'
  | 'processes'
  | 'files'
  | 'inForce'
  | 'prompts'
  | 'commandLine'
  | 'imods'
  | 'line'
>;

export interface Entry extends Actor {
  readonly requestId: string;
  readonly text: string;
  readonly trace?: Trace | undefined;
  /** It comes from outside the console, so it may be an online command or a reply. */
  readonly isTyped: boolean;
  readonly redisplay?: boolean | undefined;
  readonly pageSize?: number | undefined;
  /** Of the actions that have led to it. */
  readonly depth?: number | undefined;
  /** The definitions and IMODs that have led to it. None of them takes it a second time. */
  readonly passed?: readonly string[];
  /** Who sees it and its answer, if it runs with another's rights. */
  readonly listener?: string | undefined;
}

export interface Command extends Entry {
  readonly parts: Parts;
  /** In upper case. */
  readonly operands: string;
  /** As they were typed. */
  readonly rest: string;
}

export interface Answer {
  readonly lines: string[];
  /** 0 done, 4 nothing matched, 8 refused. */
  readonly returnCode: number;
  /** Messages that are in the log already, and follow `lines`. */
  readonly shown?: ConsoleMessage[];
}

/** A command that the console answers itself. It refuses by throwing a `Refusal`. */
export interface OwnVerb extends Verb {
  /** For a verb that the spool has too: which operands make it the console's. */
  readonly takes?: RegExp;
  /** `display` goes to its caller alone. `change` is done once for a request. */
  readonly effect?: 'display' | 'change';
  run(command: Command): Promise<Answer>;
}

export const done = (lines: string[]): Answer => ({ lines, returnCode: 0 });

export function wrongSyntax({ syntax }: Pick<Verb, 'syntax'>): Refusal {
  return new Refusal('INVALID_ARGUMENT', `Write ${syntax.join('; or ')}.`);
}
