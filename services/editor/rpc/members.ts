import { z } from 'zod';
import type {
  EditorServiceService,
  PutMemberHeader,
  PutMemberRequest,
} from '../../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import type { Member } from '../../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import { memberBytesMax, pageSizeOf } from '../../../lib/contracts/limits.ts';
import { columnsOf } from '../../../lib/editing/columns.ts';
import { isFileName } from '../../../lib/members/files.ts';
import {
  checkedMember,
  checkedName,
  checkedPattern,
  checkedPlace,
  checkedSublibrary,
} from '../../../lib/members/names.ts';
import { isRefusal, Refusal } from '../../../lib/platform/refusal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import type { Editor } from '../editor.ts';
import { callerOf, memberMessage } from '../encoding.ts';
import { openPlace } from '../libraries/access.ts';
import { copyMember } from '../libraries/copies.ts';
import { keptRevisions, revisionAt } from '../libraries/history.ts';
import { breakLock, lockMember, releaseLock } from '../libraries/locks.ts';
import { loadMember, openDestination, openMember, putMember } from '../libraries/members.ts';
import { eraseMember, purgeMember } from '../libraries/purged.ts';
import { listMembers, resolveMember } from '../libraries/queries.ts';
import { memberRecord } from '../libraries/records.ts';
import { scanMembers } from '../libraries/scan.ts';
import { alterMember, withSettings } from '../libraries/settings.ts';
import type { LibraryHandlers } from './libraries.ts';

const lockMs = 60_000;
const revisionsPerPage = 10;
const chainLengthMax = 64;
const typesMax = 8;
/** An answer is kept for a week, so it leaves out the generations. */
export const memberAnswer = memberRecord.omit({ earlier: true });
const putAnswer = memberAnswer.extend({ unchanged: z.boolean() });

function invalid(message: string): never {
  throw new Refusal('INVALID_ARGUMENT', message);
}

async function headerOf(parts: AsyncIterator<PutMemberRequest>): Promise<PutMemberHeader> {
  const first = await parts.next();
  const part = first.done ? undefined : first.value.part;
  if (part?.$case !== 'header') invalid('The first message of PutMember must be its header.');

  const { sizeBytes, fileName } = part.value;
  if (sizeBytes > memberBytesMax)
    invalid(`A member holds at most ${memberBytesMax / 2 ** 20} MiB. Split it.`);
  if (fileName && !isFileName(fileName))
    invalid('The file name must be at most 255 bytes, with no folder or control character.');
  return part.value;
}

async function* dataOf(parts: AsyncIterator<PutMemberRequest>): AsyncGenerator<Buffer> {
  for (let next = await parts.next(); !next.done; next = await parts.next()) {
    const { part } = next.value;
    yield part?.$case === 'data' ? part.value : invalid('After its header, PutMember takes only data.');
  }
}

export function memberHandlers(
  editor: Editor,
): Omit<Handlers<typeof EditorServiceService>, keyof LibraryHandlers> {
  const { store, transactions, contents } = editor;
  return {
    async putMember(requests, given) {
      const parts = requests[Symbol.asyncIterator]();
      const { requestId: id, name, sizeBytes, fileName, hasData, password, ...terms } = await headerOf(parts);
      const call = callerOf(given, password);
      const destination = { ...terms, name: checkedMember(name), settings: withSettings(terms.settings) };
      const request = { operation: 'PutMember', id, answer: putAnswer };

      // Who may not write stores nothing. Other refusals wait, since this may be a repeat.
      await transactions
        .rehearse(call, (change) => openDestination(change, destination))
        .catch((error: unknown) => {
          if (!isRefusal(error, 'ALREADY_EXISTS') && !isRefusal(error, 'ABORTED')) throw error;
        });
      const draft = { ...(await contents.write(dataOf(parts), sizeBytes)), fileName, hasData };
      const stored = await transactions.run(call, request, (change) => putMember(change, destination, draft));
      return { member: memberMessage(stored), unchanged: stored.unchanged };
    },

    async *readMember({ name, revision: number, password }, call) {
      const { member } = await openMember(store, callerOf(call, password), checkedMember(name), 'LIST');
      const revision = await revisionAt(store, member, number);
      yield {
        member: memberMessage(number ? { name: member.name, revision } : member),
        data: Buffer.alloc(0),
      };
      for await (const data of contents.read(revision.content)) yield { member: undefined, data };
    },

    async listMembers({ place, name, type, pageSize, pageToken }, { principal }) {
      const wanted = {
        place: checkedPlace(place),
        name: checkedPattern('member', name || '*'),
        type: checkedPattern('type', type || '*'),
      };
      const { items, next } = await listMembers(store, principal, wanted, {
        size: pageSizeOf(pageSize),
        token: pageToken,
      });
      return { members: items.map(memberMessage), nextPageToken: next };
    },

    async listRevisions({ name: given, pageSize, pageToken = '' }, { principal }) {
      const name = checkedMember(given);
      if (!/^\d{0,9}$/.test(pageToken))
        invalid('The page token is not from this list. Start again without one.');
      await openPlace(store, principal, name.sublibrary, 'LIST');
      const member = await loadMember(store, name);
      const revisions: Member[] = [];
      for await (const revision of keptRevisions(store, member, Number(pageToken) || undefined)) {
        if (revisions.length === pageSizeOf(pageSize || revisionsPerPage))
          return { revisions, nextPageToken: String(revision.number) };
        revisions.push(memberMessage(revision === member.revision ? member : { name, revision }));
      }
      return { revisions, nextPageToken: '' };
    },

    async copyMember({ requestId: id, source, target, replace, move, password }, call) {
      const destination = { name: checkedMember(target), replace };
      const request = { operation: 'CopyMember', id, answer: memberAnswer };
      const member = await transactions.run(callerOf(call, password), request, (change) =>
        copyMember(change, checkedMember(source), destination, move),
      );
      return { member: memberMessage(member) };
    },

    async deleteMember({ requestId: id, name, etag, password, erase }, call) {
      const request = { operation: 'DeleteMember', id, answer: z.null() };
      const remove = erase ? eraseMember : purgeMember;
      await transactions.run(callerOf(call, password), request, (change) =>
        remove(change, checkedMember(name), etag),
      );
      return {};
    },

    async alterMember({ requestId: id, name, settings, password, newPassword }, call) {
      const request = { operation: 'AlterMember', id, answer: memberAnswer };
      const member = await transactions.run(callerOf(call, password), request, (change) =>
        alterMember(change, checkedMember(name), settings, newPassword),
      );
      return { member: memberMessage(member) };
    },

    async lockMember({ name, lockId: id, password }, call) {
      if (id === '' || id.length > 64) invalid('Give a lock id of 1 to 64 characters, such as a UUID.');
      const request = { operation: 'LockMember', id: '', answer: memberAnswer };
      const member = await transactions.run(callerOf(call, password), request, (change) =>
        lockMember(change, checkedMember(name), { id, expiresAt: change.now + lockMs }),
      );
      return { member: memberMessage(member) };
    },

    async unlockMember({ requestId: id, name, lockId }, call) {
      await transactions.run(call, { operation: 'UnlockMember', id, answer: z.null() }, (change) =>
        lockId ? releaseLock(change, checkedMember(name), lockId) : breakLock(change, checkedMember(name)),
      );
      return {};
    },

    scan({ place, name, type, pattern, matchCase, zone }, { principal }) {
      const [library, ...rest] = place.split('.');
      const extent = {
        library: checkedPattern('library', library || '*'),
        sublibrary: checkedPattern('sublibrary', rest.join('.') || '*'),
        name: checkedPattern('member', name || '*'),
        type: checkedPattern('type', type || '*'),
      };
      return scanMembers(editor, principal, extent, {
        pattern,
        exact: matchCase,
        zone: zone ? columnsOf(zone) : undefined,
      });
    },

    async resolveMember({ chain, name, types }, { principal }) {
      if (chain.length > chainLengthMax)
        invalid(`A chain has at most ${chainLengthMax} sublibraries. Shorten it.`);
      if (types.length === 0 || types.length > typesMax) invalid(`Give 1 to ${typesMax} member types.`);
      const version = await resolveMember(store, principal, {
        chain: chain.map(checkedSublibrary),
        name: checkedName('member', name),
        types: types.map((type) => checkedName('type', type)),
      });
      return { member: version && memberMessage(version), contentId: version?.revision.content ?? '' };
    },

    async *fetchContent({ contentId }) {
      for await (const data of contents.read(contentId)) yield { data };
    },
  };
}
