import type { VerifyingKeys } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { hasRight, type Principal, type RightName } from '../../lib/platform/auth/principal.ts';
import { outOfScope } from '../../lib/platform/auth/scope.ts';
import { signToken } from '../../lib/platform/auth/tokens.ts';
import type { Clock } from '../../lib/platform/clock.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import type { Audit } from './audit/audit.ts';
import type { ApiKeys } from './keys/api-keys.ts';
import { barrierAt, type Entrance } from './profiles/entrances.ts';
import { type Profiles, type StoredProfile, scopeOf } from './profiles/profiles.ts';
import { type SigningKeys, secretMatches } from './signing-keys.ts';
import { refusalFor } from './users/faults.ts';
import type { UserRecord, Users } from './users/users.ts';

const dayMs = 86_400_000;

export interface Login {
  readonly token: string;
  readonly expiresAt: number;
  /** With the rights that their profile adds. */
  readonly user?: UserRecord;
  readonly profile?: StoredProfile;
  readonly keys?: VerifyingKeys;
}

export interface LoginParts {
  readonly users: Users;
  readonly keys: ApiKeys;
  readonly profiles: Profiles;
  readonly audit: Audit;
  readonly signingKeys: SigningKeys;
  readonly serviceKeyHashes: ReadonlyMap<string, string>;
  readonly tokenLifetimeMs: number;
  readonly clock: Clock;
}

interface Standing {
  readonly user: UserRecord;
  readonly profile: StoredProfile;
  readonly principal: Principal;
  readonly grounds: string[];
}

/** Exchanges credentials for tokens. A refusal never says which part of a credential was wrong. */
export class Logins {
  private readonly parts: LoginParts;

  constructor(parts: LoginParts) {
    this.parts = parts;
  }

  async withPassword(
    given: { user: string; password: string; newPassword?: string | undefined },
    entrance: Entrance,
  ): Promise<Login> {
    const { users, audit, clock } = this.parts;
    const user = await users.find(given.user.toUpperCase());
    const fault = await users.checkPassword(user, given.password);
    if (fault || !user) {
      // A name that is nobody's may be a password in the wrong field.
      await audit.turnedAway(user?.name, entrance, fault ?? '');
      throw new Refusal(
        'UNAUTHENTICATED',
        'The user name or the password is wrong. After many wrong ones, a password is locked for a while.',
        { reason: 'CREDENTIAL_INVALID' },
      );
    }

    const standing = await this.admitted(user, entrance);
    const { daysMax } = standing.profile.password;
    if (given.newPassword) {
      await users.replacePassword(standing.principal, user, given.password, given.newPassword);
    } else if (daysMax > 0 && clock.now() - (user.passwordSetAt ?? user.createdAt) > daysMax * dayMs) {
      await audit.turnedAway(user.name, entrance, 'THE PASSWORD HAS EXPIRED');
      throw new Refusal(
        'FAILED_PRECONDITION',
        `The password is over ${daysMax} days old. Change it: opsframe login ${user.name} --new-password`,
        { reason: 'PASSWORD_EXPIRED' },
      );
    }
    await audit.signedOn(user.name, entrance);
    return this.asUser(standing);
  }

  async withApiKey(secret: string, entrance: Entrance): Promise<Login> {
    const { keys, users, audit } = this.parts;
    const key = await keys.find(secret);
    const user = key && (await users.find(key.user));
    if (!user) {
      await audit.turnedAway(undefined, entrance, 'IT IS WRONG, REVOKED OR EXPIRED', 'A KEY');
      throw new Refusal('UNAUTHENTICATED', 'The API key is wrong, revoked or expired. Make a new one.', {
        reason: 'CREDENTIAL_INVALID',
      });
    }
    const standing = await this.admitted(user, entrance);
    await audit.signedOn(user.name, entrance, key.id);
    return this.asUser({ ...standing, grounds: [...standing.grounds, `key ${key.id}`] });
  }

  async withServiceKey(service: string, key: string): Promise<Login> {
    const { serviceKeyHashes, signingKeys } = this.parts;
    if (!secretMatches(key, serviceKeyHashes.get(service))) {
      throw new Refusal(
        'UNAUTHENTICATED',
        "The service's key is not one that the security service was given.",
      );
    }
    return {
      ...(await this.issue({ kind: 'service', name: service, rights: [] })),
      keys: signingKeys.verifying(service),
    };
  }

  /** `siteWork` adds the rights that an exec allowed by the site needs, whoever it runs for. */
  async delegated(name: string, siteWork: boolean): Promise<Login & { user: UserRecord }> {
    const stored = await this.parts.users.get(name);
    if (stored.revoked) throw refusalFor('revoked', name);
    const { user, principal, grounds } = await this.standingOf(stored);
    const rights = siteWork ? [...new Set([...user.rights, 'SUBMIT', 'HOST'] as const)] : user.rights;
    return { ...(await this.issue({ ...principal, rights }, grounds)), user };
  }

  async issue(principal: Principal, grounds: readonly string[] = []): Promise<Login> {
    const { clock, tokenLifetimeMs, signingKeys } = this.parts;
    const expiresAt = Math.floor((clock.now() + tokenLifetimeMs) / 1000) * 1000;
    return {
      token: await signToken({ principal, expiresAt, grounds }, signingKeys.current.privateKey),
      expiresAt,
    };
  }

  private async standingOf(stored: UserRecord): Promise<Standing> {
    const { name, createdAt, revision } = stored;
    const profile = await this.parts.profiles.get(stored.profile);
    const rights = profile.admin ? [...new Set<RightName>(['ADMIN', ...stored.rights])] : stored.rights;
    return {
      user: { ...stored, rights },
      profile,
      principal: { kind: 'user', name, rights, scope: scopeOf(profile, rights.includes('ADMIN')) },
      grounds: [`user ${name} ${createdAt} ${revision}`, `profile ${profile.name} ${profile.revision}`],
    };
  }

  /** For one who has shown a good credential, and so may be told why it is of no use. */
  private async admitted(user: UserRecord, entrance: Entrance): Promise<Standing> {
    const { audit } = this.parts;
    if (user.revoked) {
      await audit.turnedAway(user.name, entrance, 'THE USER IS REVOKED');
      throw new Refusal('UNAUTHENTICATED', refusalFor('revoked', user.name).message, {
        reason: 'USER_REVOKED',
      });
    }
    const standing = await this.standingOf(user);
    const barrier = hasRight(standing.principal, 'ADMIN') ? undefined : barrierAt(standing.profile, entrance);
    if (!barrier) return standing;
    await audit.turnedAway(user.name, entrance, `PROFILE ${user.profile} DOES NOT ALLOW IT`);
    throw outOfScope(standing.principal, barrier);
  }

  private async asUser({ user, profile, principal, grounds }: Standing): Promise<Login> {
    return { ...(await this.issue(principal, grounds)), user, profile };
  }
}
