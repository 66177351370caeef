import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import {
  type BuildDeckRequest,
  type ConverseRequest,
  type ConverseResponse,
  Input,
  MapAnswer,
  ReturnCode,
  type SessionServiceService,
} from '../../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { checkedName, checkedSublibrary } from '../../../lib/members/names.ts';
import { messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import type { Call, Handlers } from '../../../lib/platform/rpc/handlers.ts';
import { storedDeckBytesMax } from '../../../lib/request/definition.ts';
import { language } from '../commands/dispatch.ts';
import { submitMember } from '../commands/submitting.ts';
import type { Editor } from '../editor.ts';
import { openMember, requireEtag } from '../libraries/members.ts';
import { typedName } from '../libraries/queries.ts';
import { loadUser } from '../people/users.ts';
import { enter } from '../sessions/enter.ts';
import { screenOf } from '../sessions/screen.ts';
import { Halt, type Person, Terminal } from '../sessions/terminal.ts';
import { Workspace } from '../sessions/workspace.ts';

async function* converse(
  editor: Editor,
  requests: AsyncIterable<ConverseRequest>,
  call: Call,
): AsyncGenerator<ConverseResponse> {
  const { signal } = call;
  const inputs = requests[Symbol.asyncIterator]();
  const screens = new PassThrough({ objectMode: true });
  const stopped = once(signal, 'abort').then(() => undefined);
  const send = (response: ConverseResponse): Promise<unknown> =>
    Promise.race([new Promise((resolve) => screens.write(response, resolve)), stopped]);
  const next = async (): Promise<Input | undefined> => {
    const request = await Promise.race([inputs.next().catch(() => undefined), stopped]);
    return request && !request.done ? (request.value.input ?? Input.create()) : undefined;
  };

  const person: Person = {
    async show(terminal) {
      await send({ returnCode: ReturnCode.UNSPECIFIED, screen: screenOf(terminal, terminal.sent) });
    },
    async answer(terminal) {
      await this.show(terminal);
      const input = await next();
      if (!input) throw new Halt('The terminal left, or its token expired, while a map was waiting.');
      return input.answers[0] ?? MapAnswer.create({ key: input.key });
    },
  };
  const talk = async (): Promise<void> => {
    for (let input = await next(); input; input = await next())
      await send(await enter(editor, call, input, { person }));
  };
  talk().then(
    () => screens.end(),
    (error: Error) => screens.destroy(error),
  );
  yield* screens;
}

async function buildDeck(
  editor: Editor,
  { name: given, etag }: BuildDeckRequest,
  call: Call,
): Promise<{ deck: Buffer }> {
  const { principal } = call;
  const name = await typedName(editor.store, principal, {
    sublibrary: checkedSublibrary(given?.sublibrary ?? ''),
    name: checkedName('member', given?.name ?? ''),
    type: given?.type ? checkedName('type', given.type) : undefined,
  });
  const user = await loadUser(editor.store, principal.name);
  const workspace = new Workspace(editor, { ...user, name: principal.name }, 'SCHEDULE');
  const decks: Buffer[] = [];
  const terminal = new Terminal({
    editor,
    call,
    workspace,
    user,
    language,
    decks,
    answers: [],
    callId: '',
    rows: 1,
    columns: 0,
  });

  const { code, message } = await submitMember(terminal, name).catch((error: unknown) => {
    call.signal.throwIfAborted();
    throw error instanceof Halt ? new Refusal('FAILED_PRECONDITION', messageOf(error)) : error;
  });
  // Checked last: an etag never comes back, so if it holds now, it held for every reading of the member above.
  if (etag) requireEtag(name, (await openMember(editor.store, terminal.caller, name, 'LIST')).member, etag);
  if (code !== 'OK') throw new Refusal('FAILED_PRECONDITION', message);
  const deck = Buffer.concat(decks);
  if (deck.length <= storedDeckBytesMax) return { deck };
  throw new Refusal(
    'FAILED_PRECONDITION',
    'The deck is over 1 MiB. Keep it in the reader queue, and schedule R RDR,name.',
  );
}

export function sessionHandlers(editor: Editor): Handlers<typeof SessionServiceService> {
  return {
    enter: ({ input = Input.create(), ...manner }, call) => enter(editor, call, input, manner),

    converse: (requests, call) => converse(editor, requests, call),
    buildDeck: (request, call) => buildDeck(editor, request, call),
  };
}
