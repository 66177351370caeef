import { etagOf, fileMessage, fileOf, kindOf } from '../../lib/automation/files/encoding.ts';
import type { AutomationServiceService } from '../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import { FileKind, Startup } from '../../lib/contracts/gen/opsframe/console/v1/definitions.ts';
import { requireFunction } from '../../lib/platform/auth/scope.ts';
import type { Handlers } from '../../lib/platform/rpc/handlers.ts';
import { wakings } from '../../lib/platform/waiting.ts';
import { listActions } from './definitions/hit-counts.ts';
import { messageOfLine } from './lines.ts';
import type { ConsoleParts } from './parts.ts';

type Parts = Pick<ConsoleParts, 'store' | 'notifications' | 'files' | 'inForce' | 'reader' | 'imods'>;

const repeatMs = 60_000;

function named<Request extends { kind: FileKind; name: string }>(
  request: Request,
): Omit<Request, 'kind'> & { kind: ReturnType<typeof kindOf> } {
  return { ...request, kind: kindOf(request.kind), name: request.name.toUpperCase() };
}

export function automationHandlers(parts: Parts): Handlers<typeof AutomationServiceService> {
  const { files, inForce, imods } = parts;
  const done = (): object => ({});
  return {
    putFiles: async (request, { principal }) =>
      files.put(principal, request.requestId, request.files.map(fileOf), request).then(done),
    listFiles: async (_request, { principal }) => ({
      files: (await files.list(principal)).map(({ kind, updatedAt, loadedAt, ...summary }) => ({
        ...summary,
        kind: FileKind[kind],
        updateTime: new Date(updatedAt),
        loadTime: loadedAt === undefined ? undefined : new Date(loadedAt),
      })),
    }),
    async getFile({ kind, name }, { principal }) {
      const file = await files.get(principal, kindOf(kind), name.toUpperCase());
      return { file: fileMessage(file), etag: etagOf(file) };
    },
    copyFile: async (request, { principal }) =>
      files.copy(principal, named(request), request.newName, request.rename).then(done),
    deleteFile: async (request, { principal }) => files.delete(principal, named(request)).then(done),
    loadFile: async (request, { principal }) => files.load(principal, named(request)).then(done),
    listActions: async ({ file }, { principal }) => ({
      actions: await listActions(parts, principal, file.toUpperCase()),
    }),

    async startImod({ requestId, name, argument }, { principal }) {
      requireFunction(principal, 'IMOD');
      const order = { requestId, name, values: argument ? [argument] : [], user: principal.name };
      const { id, lines, returnCode } = await imods.startAndListen(order);
      return { id, messages: lines.map(messageOfLine), returnCode };
    },
    listImods: async (_request, { principal }) => ({
      imods: (await imods.list(principal)).map((imod) => ({ ...imod, startTime: new Date(imod.startedAt) })),
    }),
    cancelImod: ({ id }, { principal }) => imods.cancel(principal, String(id)).then(done),

    async getFilter({ name }) {
      await inForce.refresh();
      return { entries: inForce.entriesOf(name) };
    },
    advanceReader: async ({ skipTo }) => ({ position: parts.reader.skip(skipTo) }),
    async *watchStartup(_request, { signal }) {
      for await (const _ of wakings(
        (wake) => parts.notifications.listen(['files'], wake),
        repeatMs,
        signal,
      )) {
        await inForce.refresh();
        yield { startup: Startup.create(inForce.startup) };
      }
    },
  };
}
