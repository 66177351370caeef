import {
  ChangeKind,
  ExistingCopy,
  type HistoryServiceService,
  type LineChange,
} from '../../../lib/contracts/gen/opsframe/editor/v1/history.ts';
import { chunkBytesMax, pageSizeOf } from '../../../lib/contracts/limits.ts';
import { columnMax } from '../../../lib/editing/columns.ts';
import { checkedMember, checkedPlace, checkedSublibrary } from '../../../lib/members/names.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import type { Editor } from '../editor.ts';
import { callerOf, memberMessage } from '../encoding.ts';
import { checkIn, checkOut, usualPlaceForCopy } from '../libraries/checkout.ts';
import { auditTrail, compareVersions, recoverRevision, revisionAt } from '../libraries/history.ts';
import { openMember } from '../libraries/members.ts';
import { listPurged, recoverPurged } from '../libraries/purged.ts';
import { memberAnswer as answer } from './members.ts';

export function historyHandlers(editor: Editor): Handlers<typeof HistoryServiceService> {
  const { store, transactions, contents } = editor;
  return {
    async *listChanges({ name, fromRevision, password }, call) {
      const { member } = await openMember(store, callerOf(call, password), checkedMember(name), 'LIST');
      for await (const each of auditTrail(editor, member, fromRevision)) {
        const revision = memberMessage({ name: member.name, revision: each.revision });
        const changes: LineChange[] = [];
        let length = 0;
        for (const { kind, line, before, after } of each.changes) {
          if (length > chunkBytesMax) yield { revision, changes: changes.splice(0) };
          length = (changes.length > 0 ? length : 0) + before.length + after.length + 16;
          changes.push({
            kind: ChangeKind[kind],
            line,
            before: before.slice(0, columnMax),
            after: after.slice(0, columnMax),
          });
        }
        yield { revision, changes };
      }
    },

    async *compare({ oldName, oldRevision, newName, newRevision, password }, call) {
      const caller = callerOf(call, password);
      const { member: old } = await openMember(store, caller, checkedMember(oldName), 'LIST');
      const young = newName ? (await openMember(store, caller, checkedMember(newName), 'LIST')).member : old;
      const revision = await revisionAt(store, young, newRevision);
      const earlier = await revisionAt(
        store,
        old,
        oldRevision || (newName ? 0 : Math.max(revision.number - 1, 1)),
      );
      const lines = await compareVersions(contents, { ...old, revision: earlier }, { ...young, revision });
      const bytes = Buffer.from(lines.map((line) => `${line}\n`).join(''));
      for (let start = 0; start < bytes.length; start += chunkBytesMax)
        yield { data: bytes.subarray(start, start + chunkBytesMax) };
    },

    async recover({ requestId: id, revision: number, password, ...names }, call) {
      const [name, target] = [checkedMember(names.name), checkedMember(names.target ?? names.name)];
      const member = await transactions.run(
        callerOf(call, password),
        { operation: 'Recover', id, answer },
        (change) =>
          number
            ? recoverRevision(change, contents, { name, number, target })
            : recoverPurged(change, name, target),
      );
      return { member: memberMessage(member) };
    },

    async listPurged({ place, pageSize, pageToken: token }, { principal }) {
      const { items, next } = await listPurged(store, principal, checkedPlace(place), {
        size: pageSizeOf(pageSize),
        token,
      });
      return {
        members: items.map(({ member, user, at }) => ({
          member: memberMessage(member),
          purgeUser: user,
          purgeTime: new Date(at),
        })),
        nextPageToken: next,
      };
    },

    async checkout({ requestId: id, name, sublibrary, password, existingCopy }, call) {
      const master = checkedMember(name);
      const existing = (['KEEP', 'REPLACE'] as const).find((each) => ExistingCopy[each] === existingCopy);
      const copy = await transactions.run(
        callerOf(call, password),
        { operation: 'Checkout', id, answer },
        async (change) =>
          checkOut(
            change,
            master,
            checkedSublibrary(sublibrary || (await usualPlaceForCopy(change, master))),
            existing,
          ),
      );
      return { copy: memberMessage(copy) };
    },

    async checkin({ requestId: id, name, cancel }, call) {
      const master = await transactions.run(call, { operation: 'Checkin', id, answer }, (change) =>
        checkIn(change, checkedMember(name), cancel),
      );
      return { master: memberMessage(master) };
    },
  };
}
