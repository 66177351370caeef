/** Work that several suites give an installation. */
import assert from 'node:assert/strict';
import { type Editor, putMember } from '../lib/client/library-calls.ts';
import { Input, ReturnCode, SessionServiceService } from '../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { SubmitRequest } from '../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Definition } from '../lib/contracts/gen/opsframe/scheduler/v1/request.ts';
import { IntervalUnit } from '../lib/contracts/gen/opsframe/scheduler/v1/schedule.ts';
import {
  ApplyRequest,
  type SchedulerServiceService,
} from '../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import type { Client } from '../lib/platform/rpc/client.ts';
import type { Installation } from './installation.ts';
import { seededRandom } from './measure.ts';

export type Enter = (commands: string) => Promise<void>;

const daySeconds = 86_400;
const random = seededRandom();
const verbs = ['MOVE', 'ADD', 'SUBTRACT', 'MULTIPLY', 'COMPUTE', 'INSPECT'];
const nouns = ['GROSS', 'NET', 'RATE', 'HOURS', 'TAX', 'BONUS', 'TOTAL', 'COUNT'];
const field = (): string => `WS-${nouns[random(nouns.length)]}-${random(1000)}`;

export function source(lines: number): string {
  return Array.from(
    { length: lines },
    () => `           ${verbs[random(verbs.length)]} ${field()} TO ${field()}.\n`,
  ).join('');
}

export function put(editor: Editor, sublibrary: string, name: string, text: string): Promise<unknown> {
  const bytes = Buffer.from(text);
  return putMember(
    editor,
    { name: { sublibrary, name, type: 'COB' }, sizeBytes: bytes.length, define: true },
    () => [bytes],
  );
}

/** Enters the editor's commands, which must succeed. */
export function editorOf(installation: Installation): Enter {
  const sessions = installation.connect(SessionServiceService, 'editor');
  return async (commands) => {
    const input = Input.create({ commands });
    const { returnCode, screen } = await sessions.enter({ input, echo: false, signOff: false });
    assert.equal(returnCode, ReturnCode.OK, screen?.message);
  };
}

export function deckRequest(deck: string): SubmitRequest {
  return SubmitRequest.create({ source: { $case: 'deck', value: Buffer.from(deck) } });
}

/** Stores a thousand daily requests. */
export async function storeRequests(
  scheduler: Client<typeof SchedulerServiceService>,
  prefix: string,
  at: number,
): Promise<void> {
  const definitions = Array.from({ length: 1000 }, (_, index) =>
    Definition.create({
      name: `${prefix}-${index}`,
      work: { kind: { $case: 'command', value: 'true' } },
      schedule: { at: Math.floor(at / 1000) % daySeconds, again: { unit: IntervalUnit.DAILY } },
    }),
  );
  const { created } = await scheduler.apply({ ...ApplyRequest.create(), definitions });
  assert.equal(created.length, definitions.length);
}
