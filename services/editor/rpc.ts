import { z } from 'zod';
import type {
  EditorServiceService,
  PutMemberHeader,
  PutMemberRequest,
} from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { AccessLevel } from '../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import { memberBytesMax, pageSizeOf } from '../../lib/contracts/limits.ts';
import { isFileName } from '../../lib/librarian/files.ts';
import {
  checkedMember,
  checkedName,
  checkedPattern,
  checkedPlace,
  checkedSublibrary,
} from '../../lib/librarian/names.ts';
import { checkedUserName } from '../../lib/platform/auth/principal.ts';
import { isRefusal, Refusal } from '../../lib/platform/refusal.ts';
import type { Handlers } from '../../lib/platform/rpc/handlers.ts';
import type { Store } from '../../lib/platform/store/store.ts';
import { libraryMessage, memberMessage } from './encoding.ts';
import { openPlace } from './libraries/access.ts';
import type { Contents } from './libraries/contents.ts';
import { copyMember, deleteMember, openDestination, putMember } from './libraries/members.ts';
import { checkDeletable, definePlace, deletePlace, setAccess } from './libraries/places.ts';
import {
  findRevision,
  listLibraries,
  listMembers,
  listRevisions,
  resolveMember,
} from './libraries/queries.ts';
import { levels, libraryRecord, versionRecord } from './libraries/records.ts';
import type { Transactions } from './libraries/transaction.ts';

const chainLengthMax = 64;
const typesMax = 8;
const putAnswer = versionRecord.extend({ unchanged: z.boolean() });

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

export function editorHandlers(
  store: Store,
  transactions: Transactions,
  contents: Contents,
): Handlers<typeof EditorServiceService> {
  return {
    async defineLibrary({ requestId: id, name }, call) {
      const request = { operation: 'DefineLibrary', id, answer: libraryRecord };
      const library = await transactions.run(call, request, (change) =>
        definePlace(change, checkedPlace(name)),
      );
      return { library: libraryMessage(call.principal, library) };
    },

    async deleteLibrary({ requestId: id, name, validateOnly }, call) {
      const place = checkedPlace(name);
      const request = { operation: 'DeleteLibrary', id, answer: z.null() };
      if (validateOnly) await transactions.rehearse(call, (change) => checkDeletable(change, place));
      else await transactions.run(call, request, (change) => deletePlace(change, place));
      return {};
    },

    async getLibrary({ name }, { principal }) {
      return {
        library: libraryMessage(principal, await openPlace(store, principal, checkedPlace(name), 'EXEC')),
      };
    },

    async listLibraries({ pageSize, pageToken }, { principal }) {
      const { items, next } = await listLibraries(store, principal, {
        size: pageSizeOf(pageSize),
        token: pageToken,
      });
      return { libraries: items.map((library) => libraryMessage(principal, library)), nextPageToken: next };
    },

    async setAccess({ requestId: id, library: given, grant }, call) {
      const name = checkedName('library', given);
      const user = grant?.user === '*' ? '*' : checkedUserName(grant?.user ?? '');
      const level = levels.find((each) => AccessLevel[each] === grant?.level);
      if (grant?.level && !level) invalid(`The access level is not known. Use ${levels.join(', ')}.`);

      const request = { operation: 'SetAccess', id, answer: libraryRecord };
      const library = await transactions.run(call, request, (change) => setAccess(change, name, user, level));
      return { library: libraryMessage(call.principal, library) };
    },

    async putMember(requests, call) {
      const parts = requests[Symbol.asyncIterator]();
      const { requestId: id, name, sizeBytes, fileName, hasData, ...terms } = await headerOf(parts);
      const destination = { ...terms, name: checkedMember(name) };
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

    async *readMember({ name, revision }, { principal }) {
      const version = await findRevision(store, principal, checkedMember(name), revision);
      yield { member: memberMessage(version), data: Buffer.alloc(0) };
      for await (const data of contents.read(version.revision.content)) yield { member: undefined, data };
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

    async listRevisions({ name }, { principal }) {
      return { revisions: (await listRevisions(store, principal, checkedMember(name))).map(memberMessage) };
    },

    async copyMember({ requestId: id, source, target, replace, move }, call) {
      const destination = { name: checkedMember(target), replace };
      const request = { operation: 'CopyMember', id, answer: versionRecord };
      const version = await transactions.run(call, request, (change) =>
        copyMember(change, checkedMember(source), destination, move),
      );
      return { member: memberMessage(version) };
    },

    async deleteMember({ requestId: id, name, etag }, call) {
      const request = { operation: 'DeleteMember', id, answer: z.null() };
      await transactions.run(call, request, (change) => deleteMember(change, checkedMember(name), etag));
      return {};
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
