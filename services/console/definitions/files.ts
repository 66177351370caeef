/** Stores, copies and loads the files of definitions. Each change is checked first, and audited. */

import { z } from 'zod';
import { shortName } from '../../../lib/automation/actions/schema.ts';
import { etagOf, kindOf } from '../../../lib/automation/files/encoding.ts';
import { type DefinitionFile, fileSchema, type Kind } from '../../../lib/automation/files/schema.ts';
import { shippedFiles } from '../../../lib/automation/files/shipped.ts';
import type { PutFilesRequest } from '../../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import { MessageKind } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { securityRoutingCode } from '../../../lib/displays/audit-messages.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import { hasFunction, requireFunction } from '../../../lib/platform/auth/scope.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Script } from '../../../lib/platform/store/store.ts';
import { checked } from '../../../lib/text/schemas.ts';
import { automationPrefix } from '../commands/owners.ts';
import type { Line } from '../lines.ts';
import { messages } from '../messages.ts';
import type { ConsoleParts } from '../parts.ts';
import type { Site } from '../site-settings.ts';
import { Directory, fieldOf, type Summary, summaryRecord, type Write } from './directory.ts';
import { type Owned, ownersAfterSaving } from './entry-owners.ts';

type Parts = Pick<ConsoleParts, 'store' | 'site' | 'clock' | 'relay' | 'inForce' | 'line'>;

const attemptsMax = 20;

interface Named {
  readonly requestId: string;
  readonly kind: Kind;
  readonly name: string;
}

/** The site file may have changed since a file was stored, so this is asked again at each load. */
function requireKnownTargets({ name: file, actions }: DefinitionFile, { console, nodes }: Site): void {
  for (const { name, notify } of actions) {
    const { webhook, node } = notify ?? {};
    const fault =
      (webhook &&
        !Object.hasOwn(console.webhooks, webhook) &&
        `the site allows no webhook ${webhook}. Add it to console.webhooks`) ||
      (node && !nodes[node]?.console && `the site knows no console of node ${node}. Add it to nodes`);
    if (fault)
      throw new Refusal(
        'FAILED_PRECONDITION',
        `MSG file ${file}, action ${name}: ${fault} in the site file.`,
      );
  }
}

export class Files {
  private readonly parts: Parts;
  private readonly script: Script<
    { request: string; version: number; writes: Write[]; lines: Line[] },
    boolean
  >;

  constructor(parts: Parts) {
    this.parts = parts;
    this.script = parts.store.script([new URL('./scripts/change.lua', import.meta.url)], z.boolean());
  }

  async version(): Promise<number> {
    return (await this.parts.store.load('files:version', z.number())) ?? 0;
  }

  async directory(): Promise<Directory> {
    const { store, clock } = this.parts;
    const version = await this.version();
    const texts = await store.run((redis) => redis.hvals(`${store.prefix}files`));
    return new Directory(
      version,
      texts.map((text) => summaryRecord.parse(JSON.parse(text))),
      clock.now(),
    );
  }

  async read(summary: Summary): Promise<DefinitionFile & Owned> {
    const { store } = this.parts;
    const text = await store.run((redis) => redis.hget(`${store.prefix}files:text`, fieldOf(summary)));
    if (text === null)
      throw new Refusal('UNAVAILABLE', `${fieldOf(summary)} has just been changed. Try again.`);
    const { owner, entryOwners, loadedAt } = summary;
    return { ...fileSchema.parse(JSON.parse(text)), load: loadedAt !== undefined, owner, entryOwners };
  }

  async list(principal: Principal): Promise<Summary[]> {
    return (await this.directory()).all.filter(({ kind }) => hasFunction(principal, kind));
  }

  async get(principal: Principal, kind: Kind, name: string): Promise<DefinitionFile & Owned> {
    requireFunction(principal, kind);
    return this.read((await this.directory()).get(kind, name));
  }

  /** Gives a new site its first files. */
  async ship(): Promise<void> {
    const directory = await this.directory();
    if (directory.version > 0) return;
    for (const file of shippedFiles()) {
      directory.put(file, { owner: '' });
      directory.load(file.kind, file.name);
    }
    await this.script({ request: 'request:shipped-files', version: 0, writes: directory.writes, lines: [] });
  }

  put(
    principal: Principal,
    requestId: string,
    files: DefinitionFile[],
    { validateOnly, etag, createOnly, takeOver }: Omit<PutFilesRequest, 'files'>,
  ): Promise<void> {
    const fields = files.map(fieldOf);
    const loads = files.filter(({ load }) => load).map(({ kind }) => `a ${kind} file to load`);
    const twice = [...fields, ...loads].find((each, index, all) => all.indexOf(each) < index);
    if (twice) throw new Refusal('INVALID_ARGUMENT', `The files give ${twice} twice. Keep one.`);

    return this.change(principal, requestId, 'put', async (directory) => {
      if (etag) await this.requireUnchanged(directory, etag);
      for (const file of files) {
        requireFunction(principal, file.kind);
        requireKnownTargets(file, this.parts.site);
        if (createOnly && !etag?.startsWith(`${fieldOf(file)} `)) directory.requireFree(file.kind, file.name);
        const old = takeOver ? undefined : directory.find(file);
        const owner = principal.name;
        directory.put(file, old ? ownersAfterSaving(await this.read(old), file, owner) : { owner });
      }
      const given = new Map(files.map((file) => [fieldOf(file), file]));
      const loaded = files.filter(
        (file) => file.load || (file.kind === 'STARTUP' && directory.get(file.kind, file.name).loadedAt),
      );
      for (const file of loaded) await this.putInForce(principal, directory, file, given);
      return validateOnly
        ? []
        : files.map((file) => `STORED ${file.load ? 'AND LOADED ' : ''}${fieldOf(file)}`);
    });
  }

  load(principal: Principal, { requestId, kind, name }: Named): Promise<void> {
    if (kind === 'FILTER')
      throw new Refusal('INVALID_ARGUMENT', 'A filter is not loaded. Name it in a security profile.');
    return this.change(principal, requestId, 'load', async (directory) => {
      requireFunction(principal, kind);
      const file = await this.read(directory.get(kind, name));
      await this.putInForce(principal, directory, file, new Map());
      return [`LOADED ${fieldOf(file)}`];
    });
  }

  copy(
    principal: Principal,
    { requestId, kind, name }: Named,
    given: string,
    rename: boolean,
  ): Promise<void> {
    requireFunction(principal, kind);
    const newName = checked(z.object({ name: shortName }), { name: given }, 'The copy').name;
    return this.change(principal, requestId, 'copy', async (directory) => {
      const old = directory.get(kind, name);
      directory.requireFree(kind, newName);
      const file = await this.read(old);
      if (rename) directory.remove(old);
      directory.put({ ...file, name: newName }, rename ? old : { owner: principal.name });
      if (rename && old.loadedAt) directory.load(kind, newName);
      return [`${rename ? 'RENAMED' : 'COPIED'} ${fieldOf(old)} TO ${newName}`];
    });
  }

  delete(principal: Principal, { requestId, kind, name }: Named): Promise<void> {
    requireFunction(principal, kind);
    return this.change(principal, requestId, 'delete', async (directory) => {
      const old = directory.get(kind, name);
      if (old.loadedAt)
        throw new Refusal('FAILED_PRECONDITION', `${fieldOf(old)} is in force. Load another first.`);
      directory.remove(old);
      return [`DELETED ${fieldOf(old)}`];
    });
  }

  private async requireUnchanged(directory: Directory, etag: string): Promise<void> {
    const summary = directory.all.find((each) => etag.startsWith(`${fieldOf(each)} `));
    if (summary && etagOf(await this.read(summary)) === etag) return;
    throw new Refusal(
      'ABORTED',
      'Somebody has changed or deleted the file since you read it, so nothing was stored. Read it again, and repeat your change.',
      { reason: 'CHANGED_SINCE_READ' },
    );
  }

  /** `given` has the files of the same change, which are not stored yet. */
  private async putInForce(
    principal: Principal,
    directory: Directory,
    file: DefinitionFile,
    given: Map<string, DefinitionFile>,
  ): Promise<void> {
    requireFunction(principal, file.kind);
    requireKnownTargets(file, this.parts.site);
    directory.load(file.kind, file.name);
    for (const [kind, name] of Object.entries(file.startup?.files ?? {})) {
      const summary = directory.get(kindOf(kind), name);
      await this.putInForce(
        principal,
        directory,
        given.get(fieldOf(summary)) ?? (await this.read(summary)),
        given,
      );
    }
  }

  /** `work` gives what the audit is to say. If that is nothing, nothing is stored. */
  private async change(
    principal: Principal,
    requestId: string,
    operation: string,
    work: (directory: Directory) => Promise<string[]>,
  ): Promise<void> {
    const { parts } = this;
    const request = requestKey(principal, `${operation} files`, requestId);
    for (let attempt = 0; attempt < attemptsMax; attempt++) {
      if (await parts.store.load(request, z.boolean())) return;
      const directory = await this.directory();
      const lines = (await work(directory)).map((text, index) =>
        parts.line({
          ...automationPrefix,
          id: `${request}:${index}`,
          kind: MessageKind.MESSAGE,
          lines: [messages.fileChanged(principal.name, text)],
          routingCodes: [securityRoutingCode],
          isAudit: true,
          display: { suppress: true },
        }),
      );
      if (lines.length === 0) return;
      if (!(await this.script({ request, version: directory.version, writes: directory.writes, lines })))
        continue;
      parts.relay.wake();
      return parts.inForce.refresh();
    }
    throw new Refusal('UNAVAILABLE', 'Many are changing the files. Try again shortly.');
  }
}
