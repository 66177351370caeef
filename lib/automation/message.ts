/** A console message, as actions and filters see it. */

/** The partition of lines from other systems. A real partition's name has two characters. */
export const fedPartition = 'EXT';

export interface Display {
  highlight?: boolean;
  hold?: boolean;
  unhold?: boolean;
  suppress?: boolean;
  delete?: boolean;
  beep?: boolean;
  colour?: string;
  attribute?: string;
}

export interface Seen {
  readonly id: string;
  readonly at: number;
  /** MESSAGE, PROMPT, REPLY, COMMAND or RESPONSE. */
  readonly kind: string;
  /** INFORMATION, WARNING, ERROR or ACTION. */
  readonly level: string;
  /** The lines, joined by line feeds. */
  readonly text: string;
  readonly system: string;
  readonly partition: string;
  readonly replyId: number;
  readonly routingCodes: readonly number[];
  readonly jobName?: string | undefined;
  readonly jobNumber?: number | undefined;
  /** Of a prompt: the same each time that a job asks it again. */
  readonly questionId?: string | undefined;
  readonly phase?: string | undefined;
  readonly owner?: string | undefined;
  readonly operator?: string | undefined;
  readonly origin?: string | undefined;
  readonly depth?: number | undefined;
  /** These actions fit it, even if their masks have hidden what they look for. */
  readonly maskedBy?: readonly string[] | undefined;
  readonly display?: Display | undefined;
}

export function isTyped({ kind }: Seen): boolean {
  return kind === 'COMMAND' || kind === 'REPLY';
}
