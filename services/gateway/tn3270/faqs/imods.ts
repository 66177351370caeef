// IMODs are members along the search chain, and are edited like any other.

import { allMembers, putMember } from '../../../../lib/client/library-calls.ts';
import type { Imod } from '../../../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import { FileKind } from '../../../../lib/contracts/gen/opsframe/console/v1/definitions.ts';
import type { MemberName } from '../../../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import { systemSublibrary } from '../../../../lib/members/names.ts';
import { isRefusal } from '../../../../lib/platform/refusal.ts';
import { execTypes } from '../../../../lib/rexx-host/index.ts';
import { report } from '../dialogs/browse.ts';
import { askName } from '../dialogs/form.ts';
import { showList } from '../dialogs/list.ts';
import { edit } from '../editor/full-screen.ts';
import type { Session } from '../session.ts';

async function chainOf(session: Session): Promise<string[]> {
  const request = { kind: FileKind.STARTUP, name: '' };
  const { file } = await session.call(({ automation }, calling) => automation.getFile(request, calling));
  return [...new Set([...(file?.startup?.imodSearch ?? []), systemSublibrary])];
}

async function imodsIn(session: Session, place: string): Promise<MemberName[]> {
  const members = await session
    .call(({ editor }, calling) => allMembers(editor, { place }, calling))
    .catch((error: unknown) => (isRefusal(error, 'NOT_FOUND') ? [] : Promise.reject(error)));
  return members.map(({ name }) => name).filter(({ type }) => execTypes.includes(type));
}

export async function showImods(session: Session): Promise<void> {
  const chain = await chainOf(session);
  const change = ({ sublibrary, name, type }: MemberName): Promise<void> =>
    edit(session, `EDIT ${sublibrary}.${name}.${type}`, 'IMOD');
  const copy =
    (move: boolean) =>
    (source: MemberName): Promise<boolean> =>
      askName(session, `${move ? 'RENAME' : 'COPY'} ${source.name}`, (name) =>
        session.call(({ editor }, calling) =>
          editor.copyMember(
            { requestId: '', source, target: { ...source, name }, replace: false, move },
            calling,
          ),
        ),
      );
  const add = async (given: string): Promise<void> => {
    const name = { sublibrary: chain[0] ?? systemSublibrary, name: given, type: 'REXX' };
    const bytes = Buffer.from(`/* ${given} */\n`);
    await session.call(({ editor }, calling) =>
      putMember(editor, { name, sizeBytes: bytes.length, define: true }, () => [bytes], calling),
    );
    await change(name);
  };
  const start = async ({ name }: MemberName): Promise<void> => {
    const { messages, returnCode } = await session.call(({ automation }, calling) =>
      automation.startImod({ requestId: '', name, argument: '' }, calling),
    );
    const ending = returnCode === undefined ? 'goes on by itself' : `ended with ${returnCode}`;
    await report(session, `IMOD ${name}`, [...messages.flatMap(({ lines }) => lines), `${name} ${ending}.`]);
  };

  await showList<MemberName>(session, {
    title: 'IMODS',
    help: `An IMOD is a REXX exec in ${chain.join(' or ')}; the first of a name counts. The shipped ones are not listed.`,
    columns: {
      IMOD: ({ name }) => name,
      TYPE: ({ type }) => type,
      SUBLIBRARY: ({ sublibrary }) => sublibrary,
    },
    lineCommands: {
      X: { label: 'Edit', run: change },
      E: { label: 'Execute', run: start },
      C: { label: 'Copy', run: copy(false) },
      R: { label: 'Rename', run: copy(true) },
      L: {
        label: 'Delete',
        run: (name) =>
          session.call(({ editor }, calling) =>
            editor.deleteMember({ requestId: '', name, etag: '' }, calling),
          ),
      },
    },
    keys: { PF5: { label: 'Add', run: () => askName(session, 'NEW IMOD', add) } },
    load: async () => (await Promise.all(chain.map((place) => imodsIn(session, place)))).flat(),
  });
}

export function showRunningImods(session: Session): Promise<void> {
  return showList<Imod>(session, {
    title: 'RUNNING IMODS',
    help: 'The IMODs that have started and not ended.',
    columns: {
      IMOD: ({ name }) => name,
      ID: ({ id }) => id,
      USER: ({ user }) => user,
      STARTED: ({ startTime }) => session.dateAndTime(startTime),
      CLAUSES: ({ clauses }) => clauses,
    },
    lineCommands: {
      E: {
        label: 'Explain',
        run: ({ name, user }) => session.explain(name, `${name} runs with the rights of ${user}.`),
      },
      C: {
        label: 'Cancel',
        run: ({ id }) => session.call(({ automation }, calling) => automation.cancelImod({ id }, calling)),
      },
    },
    load: async () =>
      (await session.call(({ automation }, calling) => automation.listImods({}, calling))).imods,
  });
}
