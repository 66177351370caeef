import { z } from 'zod';
import {
  checkedUserName,
  hasRight,
  type Principal,
  type RightName,
  requireRight,
  rightNames,
  userNamePattern,
} from '../../../lib/platform/auth/principal.ts';
import { defaultProfileName } from '../../../lib/platform/auth/profile-schema.ts';
import { outOfScope } from '../../../lib/platform/auth/scope.ts';
import type { Clock } from '../../../lib/platform/clock.ts';
import { isRefusal, Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import type { Profiles } from '../profiles/profiles.ts';
import { refusalFor } from './faults.ts';
import { hashPassword, passwordMatches } from './passwords.ts';
import { userScript } from './script-loading.ts';

const firstAdministrator = 'ADMIN';

const userRecord = z.object({
  name: z.string(),
  rights: z.string().transform((list) => rightNames.filter((right) => list.split(',').includes(right))),
  createdAt: z.number(),
  passwordHash: z.string().optional(),
  passwordSetAt: z.number().optional(),
  profile: z.string().default(defaultProfileName),
  revoked: z.boolean().default(false),
  /** Grows each time that their tokens are revoked. */
  revision: z.number().default(0),
});
export type UserRecord = z.infer<typeof userRecord>;

type StoredUser = z.input<typeof userRecord>;
type Change<Input> = (name: string, input: Input & { request: string; actor: string }) => Promise<UserRecord>;
type Attempt = { name: string; right: boolean; attemptsMax: number; lockMs: number };

/** scripts/update.lua builds the same text. */
export function etagOf({ createdAt, rights, profile, revoked }: UserRecord): string {
  return `${createdAt} ${rights.join()} ${profile} ${revoked}`;
}

interface Alteration extends Pick<StoredUser, 'profile' | 'revoked'> {
  etag?: string | undefined;
  rights?: RightName[] | undefined;
  newPassword?: string | undefined;
}

/** The caller when no name is given. Only an administrator may name someone else. */
export function subjectOf(principal: Principal, given: string): string {
  const name = given === '' ? principal.name : checkedUserName(given);
  if (name !== principal.name) requireRight(principal, 'ADMIN', 'to manage other users');
  return name;
}

export class Users {
  private readonly store: Store;
  private readonly clock: Clock;
  private readonly createScript: Change<{ user: StoredUser; onlyIfFirst?: true }>;
  private readonly updateScript: Change<Partial<StoredUser> & { etag?: string | undefined }>;
  private readonly attemptScript: (name: string, attempt: Attempt) => Promise<boolean>;
  private readonly profiles: Profiles;
  private readonly deleteScript: Change<{ name: string }>;

  constructor(store: Store, clock: Clock, profiles: Profiles) {
    this.profiles = profiles;
    this.attemptScript = userScript(store, new URL('./scripts/attempt.lua', import.meta.url), z.boolean());
    this.store = store;
    this.clock = clock;
    this.createScript = userScript(store, new URL('./scripts/create.lua', import.meta.url), userRecord);
    this.updateScript = userScript(store, new URL('./scripts/update.lua', import.meta.url), userRecord);
    this.deleteScript = userScript(store, new URL('./scripts/delete.lua', import.meta.url), userRecord);
  }

  async find(name: string): Promise<UserRecord | undefined> {
    return userNamePattern.test(name) ? this.store.load(`user:${name}`, userRecord) : undefined;
  }

  async get(name: string): Promise<UserRecord> {
    const user = await this.find(name);
    if (!user) throw refusalFor('missing', name);
    return user;
  }

  /** By name, after the given one. The cursor is empty at the end. */
  async list(size: number, after: string): Promise<{ users: UserRecord[]; cursor: string }> {
    const { store } = this;
    const names = await store.run((redis) =>
      redis.zrangebylex(`${store.prefix}users`, `(${after}`, '+', 'LIMIT', 0, size + 1),
    );
    const keys = names.slice(0, size).map((name) => `user:${name}`);
    return {
      users: await store.loadAll(keys, userRecord),
      cursor: names.length > size ? (names[size - 1] ?? '') : '',
    };
  }

  async create(
    principal: Principal,
    requestId: string,
    given: { name: string; password: string; rights: RightName[]; profile?: string | undefined },
  ): Promise<UserRecord> {
    const user = await this.newUser(checkedUserName(given.name), given.password, given.rights);
    return this.createScript(user.name, {
      request: requestKey(principal, 'create user', requestId),
      actor: principal.name,
      user: { ...user, profile: given.profile?.toUpperCase() },
    });
  }

  /** Makes ADMIN if there is no user at all. Returns whether it did. */
  async createFirst(password: () => string): Promise<boolean> {
    if ((await this.list(1, '')).users.length > 0) return false;

    const user = await this.newUser(firstAdministrator, password(), rightNames);
    const request = requestKey({ kind: 'service', name: 'security', rights: [] }, 'create user', '');
    try {
      await this.createScript(user.name, { request, actor: 'THE FIRST START', user, onlyIfFirst: true });
      return true;
    } catch (error) {
      if (isRefusal(error, 'ALREADY_EXISTS')) return false;
      throw error;
    }
  }

  setRights(principal: Principal, requestId: string, name: string, rights: RightName[]): Promise<UserRecord> {
    return this.updateScript(name, {
      request: requestKey(principal, 'set rights', requestId),
      actor: principal.name,
      name,
      rights: rights.join(),
    });
  }

  async setPassword(
    principal: Principal,
    requestId: string,
    name: string,
    passwords: { currentPassword: string; newPassword: string },
  ): Promise<void> {
    const request = requestKey(principal, 'set password', requestId);
    // By the time of a repeat, the password that was current is not.
    if (await this.store.load(request, userRecord)) return;

    const user = await this.get(name);
    const unchecked = hasRight(principal, 'ADMIN') && passwords.currentPassword === '';
    if (!unchecked && (await this.checkPassword(user, passwords.currentPassword))) {
      throw new Refusal(
        'PERMISSION_DENIED',
        'The current password is wrong. An administrator can set a new one.',
      );
    }
    await this.replacePassword(principal, user, passwords.currentPassword, passwords.newPassword, request);
  }

  /** Counts the attempt. Gives what the audit is to say if it fails. */
  async checkPassword(user: UserRecord | undefined, password: string): Promise<string | undefined> {
    const right = await passwordMatches(password, user?.passwordHash);
    if (!user) return 'THERE IS NO SUCH USER';

    const { name } = user;
    const { attemptsMax, lockMinutes } = (await this.profiles.get(user.profile)).password;
    const isLocked = await this.attemptScript(name, {
      name,
      right,
      attemptsMax,
      lockMs: lockMinutes * 60_000,
    });
    if (isLocked) return 'THE PASSWORD IS LOCKED';
    return right ? undefined : 'THE PASSWORD IS WRONG';
  }

  /** For a caller who has shown that they may. */
  async replacePassword(
    principal: Principal,
    { name, profile }: UserRecord,
    current: string,
    wanted: string,
    request = requestKey(principal, 'set password', ''),
  ): Promise<void> {
    const { fixed, daysMax } = (await this.profiles.get(profile)).password;
    if (fixed && !hasRight(principal, 'ADMIN')) throw outOfScope(principal, 'a change of password');
    if (daysMax > 0 && wanted === current)
      throw new Refusal('INVALID_ARGUMENT', 'The new password is the old one. Choose another.');
    const passwordHash = await hashPassword(wanted);
    await this.updateScript(name, {
      request,
      actor: principal.name,
      name,
      passwordHash,
      passwordSetAt: this.clock.now(),
    });
  }

  async alter(
    principal: Principal,
    requestId: string,
    name: string,
    { rights, newPassword, ...change }: Alteration,
  ): Promise<UserRecord> {
    const request = requestKey(principal, 'alter user', requestId);
    const password = newPassword !== undefined && {
      passwordHash: await hashPassword(newPassword),
      passwordSetAt: this.clock.now(),
    };
    return this.updateScript(name, {
      request,
      actor: principal.name,
      name,
      ...change,
      ...password,
      rights: rights?.join(),
    });
  }

  async delete(principal: Principal, requestId: string, name: string): Promise<void> {
    await this.deleteScript(name, {
      request: requestKey(principal, 'delete user', requestId),
      actor: principal.name,
      name,
    });
  }

  private async newUser(name: string, password: string, rights: readonly RightName[]): Promise<StoredUser> {
    const passwordHash = password === '' ? undefined : await hashPassword(password);
    return { name, rights: rights.join(), createdAt: this.clock.now(), passwordHash };
  }
}
