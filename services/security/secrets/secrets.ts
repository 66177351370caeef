/** The secrets that jobs use: who owns each, who may use it, and its sealed value. */
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { secretBytesMax, secretBytesMin } from '../../../lib/job/secret-limits.ts';
import { longNamePattern, longNameRule } from '../../../lib/job/spec.ts';
import { hasRight, type Principal, requireRight } from '../../../lib/platform/auth/principal.ts';
import type { Clock } from '../../../lib/platform/clock.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';
import type { Audit } from '../audit/audit.ts';
import type { EventFacts } from '../audit/events.ts';
import { scriptFiles } from '../users/script-loading.ts';
import type { Users } from '../users/users.ts';
import type { Sealing } from './sealing.ts';

const secretsMax = 10_000;
const grantsMax = 1000;

/** A user's name with the time of their creation, so that a later user of that name inherits nothing. */
const holder = z.object({ name: z.string(), createdAt: z.number() });
type Holder = z.infer<typeof holder>;

const description = z.object({
  name: z.string(),
  owner: holder,
  users: z.array(holder),
  createdAt: z.number(),
  updatedAt: z.number(),
  updatedBy: z.string(),
  etag: z.string(),
});
export type SecretDescription = z.infer<typeof description> & { lastUsedAt?: number | undefined };

const secretRecord = description.extend({ sealed: z.object({ keyId: z.string(), data: z.string() }) });
type SecretRecord = z.infer<typeof secretRecord>;

const committed = z.object({ answer: z.string().optional() });

interface Change {
  /** Undefined deletes the secret. */
  readonly record: SecretRecord | undefined;
  readonly audit?: { text: string; event: EventFacts };
}

interface Parts {
  readonly store: Store;
  readonly clock: Clock;
  readonly users: Users;
  readonly audit: Audit;
  readonly sealing: Sealing;
}

const isSame = (one: Holder, other: Holder): boolean =>
  one.name === other.name && one.createdAt === other.createdAt;

const mayUse = ({ owner, users }: SecretRecord, user: Holder): boolean =>
  [owner, ...users].some((each) => isSame(each, user));

function checkValue(value: Buffer): void {
  if (value.length > secretBytesMax)
    throw new Refusal('INVALID_ARGUMENT', `A secret is at most ${secretBytesMax / 1024} KiB.`);
  if (value.toString('latin1').trim().length < secretBytesMin)
    throw new Refusal(
      'INVALID_ARGUMENT',
      `A secret has at least ${secretBytesMin} characters, or masking it would hide ordinary output. Use a longer one, or pass it with --env.`,
    );
}

function checkEtag(name: string, present: SecretRecord | undefined, etag: string | undefined): void {
  if (etag === undefined || etag === (present?.etag ?? '')) return;
  if (etag === '')
    throw new Refusal('ALREADY_EXISTS', `There is a secret ${name} already. Choose another name.`);
  throw new Refusal('ABORTED', `Secret ${name} has changed since it was read. Look at it again.`, {
    reason: 'CHANGED_SINCE_READ',
  });
}

export class Secrets {
  private readonly parts: Parts;
  private readonly commit: Script<object, z.infer<typeof committed>>;
  private readonly noteUse: Script<{ user: string; names: readonly string[]; job: string }, boolean>;

  constructor(parts: Parts) {
    const files = (name: string): URL[] => scriptFiles(new URL(`./scripts/${name}.lua`, import.meta.url));
    this.parts = parts;
    this.commit = parts.store.script(files('commit'), committed);
    this.noteUse = parts.store.script(files('use'), z.boolean());
  }

  async set(
    principal: Principal,
    requestId: string,
    { name, value, etag }: { name: string; value: Buffer; etag?: string | undefined },
  ): Promise<SecretDescription> {
    const { store, clock, sealing } = this.parts;
    requireRight(principal, 'SUBMIT', 'to keep secrets for jobs');
    checkValue(value);
    const caller = await this.holderOf(principal.name);

    return this.change(principal, requestKey(principal, 'set secret', requestId), name, async (present) => {
      if (present && !this.mayChange(principal, caller, present))
        throw new Refusal('ALREADY_EXISTS', `Another user has a secret ${name}. Choose another name.`);
      checkEtag(name, present, etag);
      if (!present && (await store.run((redis) => redis.zcard(`${store.prefix}secrets`))) >= secretsMax)
        throw new Refusal('RESOURCE_EXHAUSTED', `The site has ${secretsMax} secrets. Delete some first.`);

      const updatedAt = Math.max(clock.now(), (present?.updatedAt ?? 0) + 1);
      const base = present ?? { name, owner: caller, users: [], createdAt: updatedAt, etag: '' };
      return {
        record: { ...base, updatedAt, updatedBy: principal.name, sealed: sealing.seal(name, value) },
        audit: {
          text: `${present ? 'REPLACED' : 'CREATED'} SECRET ${name}`,
          event: { type: 'SECRET_STORED', secret: name },
        },
      };
    });
  }

  async delete(principal: Principal, requestId: string, name: string, etag?: string): Promise<void> {
    await this.change(principal, requestKey(principal, 'delete secret', requestId), name, async (present) => {
      checkEtag(name, await this.changeable(principal, name, present), etag);
      const event = { type: 'SECRET_DELETED', secret: name } as const;
      return { record: undefined, audit: { text: `DELETED SECRET ${name}`, event } };
    });
  }

  grant(
    principal: Principal,
    requestId: string,
    { name, user, revoke }: { name: string; user: string; revoke: boolean },
  ): Promise<SecretDescription> {
    return this.change(principal, requestKey(principal, 'grant secret', requestId), name, async (present) => {
      const secret = await this.changeable(principal, name, present);
      const others = secret.users.filter((each) => each.name !== user);
      if (revoke && others.length === secret.users.length)
        throw new Refusal(
          'NOT_FOUND',
          `Secret ${name} is not granted to ${user}. \`opsframe secret ls\` shows who has it.`,
        );
      if (others.length >= grantsMax)
        throw new Refusal('RESOURCE_EXHAUSTED', `A secret can be granted to ${grantsMax} users at most.`);
      return {
        record: { ...secret, users: revoke ? others : [...others, await this.holderOf(user)] },
        audit: {
          text: revoke ? `TOOK SECRET ${name} FROM ${user}` : `GRANTED SECRET ${name} TO ${user}`,
          event: { type: 'SECRET_GRANTED', secret: name, user },
        },
      };
    });
  }

  async list(
    principal: Principal,
    size: number,
    after: string,
  ): Promise<{ secrets: SecretDescription[]; cursor: string }> {
    const { store } = this.parts;
    const caller = await this.holderOf(principal.name);
    const names = await this.names(after, size + 1);
    const records = await store.loadAll(
      names.slice(0, size).map((name) => `secret:${name}`),
      secretRecord,
    );
    const visible = records.filter((each) => hasRight(principal, 'ADMIN') || mayUse(each, caller));
    const usedAt = await store.run((redis) =>
      Promise.all(visible.map(({ name }) => redis.hget(`${store.prefix}secrets:used`, name))),
    );
    const holders = new Set(visible.flatMap(({ owner, users }) => [owner, ...users]).map(({ name }) => name));
    const present = await Promise.all([...holders].map((name) => this.parts.users.find(name)));
    const exists = (one: Holder): boolean => present.some((user) => user && isSame(user, one));
    return {
      secrets: visible.map((each, index) => ({
        ...description.parse(each),
        owner: exists(each.owner) ? each.owner : { ...each.owner, name: `${each.owner.name} (deleted)` },
        users: each.users.filter(exists),
        lastUsedAt: Number(usedAt[index]) || undefined,
      })),
      cursor: names.length > size ? (names[size - 1] ?? '') : '',
    };
  }

  /** Returns how many values were sealed with an older key. */
  async reseal(principal: Principal): Promise<number> {
    const { sealing } = this.parts;
    let count = 0;
    for (const name of await this.names('', secretsMax)) {
      const found = await this.load(name);
      if (!found || found.sealed.keyId === sealing.currentKeyId) continue;
      await this.change(principal, requestKey(principal, 'reseal secret', ''), name, async (present) => {
        const secret = await this.changeable(principal, name, present);
        return { record: { ...secret, sealed: sealing.seal(name, sealing.open(name, secret.sealed)) } };
      });
      count++;
    }
    return count;
  }

  /** The values for a job of `user`. An administrator's job needs a grant like any other. */
  async open(user: string, names: readonly string[], job: string): Promise<Record<string, Buffer>> {
    const { sealing, audit, users } = this.parts;
    const owner = await users.find(user);
    const values: [string, Buffer][] = [];
    for (const name of new Set(names)) {
      const secret = await this.load(name);
      if (!secret || !owner || owner.revoked || !mayUse(secret, owner)) {
        await audit.refused({ user, rpc: 'OpenSecrets', cause: `JOB ${job} MAY NOT USE SECRET ${name}` });
        throw new Refusal(
          'FAILED_PRECONDITION',
          `there is no secret ${name} that ${user} may use; set it with \`opsframe secret set ${name}\`, or have its owner grant it`,
          { reason: 'SECRET_UNAVAILABLE' },
        );
      }
      values.push([name, sealing.open(name, secret.sealed)]);
    }
    await this.noteUse({ user, names: values.map(([name]) => name), job });
    return Object.fromEntries(values);
  }

  private names(after: string, count: number): Promise<string[]> {
    const { store } = this.parts;
    return store.run((redis) =>
      redis.zrangebylex(`${store.prefix}secrets`, `(${after}`, '+', 'LIMIT', 0, count),
    );
  }

  private load(name: string): Promise<SecretRecord | undefined> {
    if (!longNamePattern.test(name))
      throw new Refusal('INVALID_ARGUMENT', `That is not a secret's name: ${longNameRule}.`, {
        field: 'name',
      });
    return this.parts.store.load(`secret:${name}`, secretRecord);
  }

  private async holderOf(name: string): Promise<Holder> {
    return holder.parse(await this.parts.users.get(name));
  }

  private mayChange(principal: Principal, caller: Holder, secret: SecretRecord): boolean {
    return hasRight(principal, 'ADMIN') || isSame(secret.owner, caller);
  }

  private async changeable(
    principal: Principal,
    name: string,
    secret: SecretRecord | undefined,
  ): Promise<SecretRecord> {
    const caller = await this.holderOf(principal.name);
    if (secret && this.mayChange(principal, caller, secret)) return secret;
    if (secret && mayUse(secret, caller))
      throw new Refusal(
        'PERMISSION_DENIED',
        `Only ${secret.owner.name} or an administrator can change secret ${name}.`,
      );
    throw new Refusal('NOT_FOUND', `You have no secret ${name}. \`opsframe secret ls\` lists them.`);
  }

  /** Reads, decides and stores, and starts again if somebody else was quicker. Returns the secret as it was left. */
  private async change(
    principal: Principal,
    request: string,
    name: string,
    decide: (present: SecretRecord | undefined) => Promise<Change>,
  ): Promise<SecretDescription> {
    let { answer } = (await this.parts.store.load(request, committed)) ?? {};
    while (answer === undefined) {
      const present = await this.load(name);
      const { record, audit } = await decide(present);
      const next = record && { ...record, etag: randomUUID() };
      ({ answer } = await this.commit({
        request,
        actor: principal.name,
        name,
        etag: present?.etag,
        record: next && JSON.stringify(next),
        answer: JSON.stringify(description.parse(next ?? present)),
        ...audit,
      }));
    }
    return description.parse(JSON.parse(answer));
  }
}
