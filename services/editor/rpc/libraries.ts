import { z } from 'zod';
import type { EditorServiceService } from '../../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { AccessLevel } from '../../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import { pageSizeOf } from '../../../lib/contracts/limits.ts';
import { checkedName, checkedPlace } from '../../../lib/members/names.ts';
import { checkedUserName } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import type { Editor } from '../editor.ts';
import { libraryMessage } from '../encoding.ts';
import { openPlace } from '../libraries/access.ts';
import { alterLibrary, checkDeletable, definePlace, deletePlace, setAccess } from '../libraries/places.ts';
import { listLibraries } from '../libraries/queries.ts';
import { levels, libraryRecord } from '../libraries/records.ts';

export type LibraryHandlers = Pick<
  Handlers<typeof EditorServiceService>,
  'defineLibrary' | 'deleteLibrary' | 'getLibrary' | 'listLibraries' | 'alterLibrary' | 'setAccess'
>;

export function libraryHandlers({ store, transactions }: Editor): LibraryHandlers {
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

    async alterLibrary({ requestId: id, name, title, master }, call) {
      const request = { operation: 'AlterLibrary', id, answer: libraryRecord };
      const library = await transactions.run(call, request, (change) =>
        alterLibrary(change, checkedName('library', name), { title, master }),
      );
      return { library: libraryMessage(call.principal, library) };
    },

    async setAccess({ requestId: id, library: given, grant }, call) {
      const name = checkedName('library', given);
      const user = grant?.user === '*' ? '*' : checkedUserName(grant?.user ?? '');
      const level = levels.find((each) => AccessLevel[each] === grant?.level);
      if (grant?.level && !level)
        throw new Refusal('INVALID_ARGUMENT', `The access level is not known. Use ${levels.join(', ')}.`);

      const request = { operation: 'SetAccess', id, answer: libraryRecord };
      const library = await transactions.run(call, request, (change) => setAccess(change, name, user, level));
      return { library: libraryMessage(call.principal, library) };
    },
  };
}
