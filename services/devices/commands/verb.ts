import type { StandardsServiceService } from '../../../lib/contracts/gen/opsframe/power/v1/standards.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import type { Call } from '../../../lib/platform/rpc/handlers.ts';
import type { Recorder } from '../errors/recorder.ts';
import type { TapeLibrary } from '../tapes/library.ts';

/** The parts of the service that commands work on. */
export interface Equipment {
  readonly library: TapeLibrary;
  readonly recorder: Recorder;
  readonly power: Client<typeof StandardsServiceService>;
}

export interface Command extends Equipment {
  readonly call: Call;
  readonly requestId: string;
  readonly verb: Verb;
  readonly operands: readonly string[];
}

export type Verb = {
  readonly name: string;
  readonly syntax: string;
  readonly summary: string;
  readonly example: string;
  readonly operands: readonly [least: number, most: number];
} & (
  | { show(command: Command): Promise<string[]> }
  /** Gives what was done, in a line. */
  | { change(command: Command): Promise<string> }
);

export function wrongSyntax({ syntax }: Verb): Refusal {
  return new Refusal('INVALID_ARGUMENT', `Write ${syntax}.`);
}
