import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import type { Clock } from '../../../lib/platform/clock.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { hashSecret, type SigningKeys, secretMatches } from '../signing-keys.ts';
import { keysPerUserMax, refusalFor } from '../users/faults.ts';
import { userScript } from '../users/script-loading.ts';

const idPattern = /^[0-9a-f]{16}$/;

const keyRecord = z.object({
  id: z.string(),
  user: z.string(),
  label: z.string(),
  secretHash: z.string(),
  createdAt: z.number(),
  expiresAt: z.number().optional(),
});
export type KeyRecord = z.infer<typeof keyRecord>;

type Change<Input> = (user: string, input: Input & { request: string; actor: string }) => Promise<KeyRecord>;

/** The long-lived credentials of programs, and of command lines that are signed in. */
export class ApiKeys {
  private readonly store: Store;
  private readonly clock: Clock;
  private readonly signingKeys: SigningKeys;
  private readonly createScript: Change<{ key: KeyRecord; keysMax: number }>;
  private readonly revokeScript: Change<{ user: string; id: string }>;

  constructor(store: Store, clock: Clock, signingKeys: SigningKeys) {
    this.store = store;
    this.clock = clock;
    this.signingKeys = signingKeys;
    this.createScript = userScript(store, new URL('./scripts/create.lua', import.meta.url), keyRecord);
    this.revokeScript = userScript(store, new URL('./scripts/revoke.lua', import.meta.url), keyRecord);
  }

  async create(
    principal: Principal,
    requestId: string,
    given: Pick<KeyRecord, 'user' | 'label' | 'expiresAt'>,
  ): Promise<{ key: KeyRecord; secret: string }> {
    const createdAt = this.clock.now();
    if (!/^\P{C}{0,128}$/u.test(given.label)) {
      throw new Refusal('INVALID_ARGUMENT', 'A label has at most 128 printable characters.');
    }
    if (given.expiresAt !== undefined && !(given.expiresAt > createdAt)) {
      throw new Refusal(
        'INVALID_ARGUMENT',
        'The key would have expired already. Give a later time, or none.',
      );
    }

    const id = randomBytes(8).toString('hex');
    const key = await this.createScript(given.user, {
      request: requestKey(principal, 'create key', requestId),
      actor: principal.name,
      key: { ...given, id, createdAt, secretHash: hashSecret(this.secretOf(id)) },
      keysMax: keysPerUserMax,
    });
    return { key, secret: this.secretOf(key.id) };
  }

  /** Oldest first, without the expired ones. */
  async list(user: string): Promise<KeyRecord[]> {
    const { store } = this;
    const ids = await store.run((redis) => redis.smembers(`${store.prefix}user:${user}:keys`));
    const keys = await store.loadAll(
      ids.map((id) => `key:${id}`),
      keyRecord,
    );
    return keys.filter((key) => this.isCurrent(key)).sort((one, other) => one.createdAt - other.createdAt);
  }

  async revoke(principal: Principal, requestId: string, user: string, id: string): Promise<void> {
    if (!idPattern.test(id)) throw refusalFor('no such key', user);
    await this.revokeScript(user, {
      request: requestKey(principal, 'revoke key', requestId),
      actor: principal.name,
      user,
      id,
    });
  }

  /** The key that the secret belongs to, if it is still good. */
  async find(secret: string): Promise<KeyRecord | undefined> {
    const id = secret.split('_')[1] ?? '';
    const key = idPattern.test(id) ? await this.store.load(`key:${id}`, keyRecord) : undefined;
    return key && secretMatches(secret, key.secretHash) && this.isCurrent(key) ? key : undefined;
  }

  private isCurrent({ expiresAt }: KeyRecord): boolean {
    return expiresAt === undefined || expiresAt > this.clock.now();
  }

  // Derived, so that a repeated request can be given the same secret although none is stored.
  private secretOf(id: string): string {
    return `ofk_${id}_${this.signingKeys.current.derive(`api key ${id}`).toString('hex')}`;
  }
}
