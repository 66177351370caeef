import type { Principal } from '../../lib/platform/auth/principal.ts';
import { signToken } from '../../lib/platform/auth/tokens.ts';
import type { Clock } from '../../lib/platform/clock.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import type { ApiKeys } from './keys/api-keys.ts';
import { type SigningKey, secretMatches } from './secrets.ts';
import { passwordMatches } from './users/passwords.ts';
import type { UserRecord, Users } from './users/users.ts';

export interface Login {
  readonly token: string;
  readonly expiresAt: number;
  readonly user?: UserRecord;
  readonly publicKey?: string;
  readonly jobTokenKey?: Buffer | undefined;
}

export interface LoginSettings {
  readonly signingKey: SigningKey;
  readonly serviceKeyHashes: ReadonlyMap<string, string>;
  readonly tokenLifetimeMs: number;
  readonly clock: Clock;
}

/** Exchanges credentials for tokens. A refusal never says which part of a credential was wrong. */
export class Logins {
  private readonly users: Users;
  private readonly keys: ApiKeys;
  private readonly settings: LoginSettings;

  constructor(users: Users, keys: ApiKeys, settings: LoginSettings) {
    this.users = users;
    this.keys = keys;
    this.settings = settings;
  }

  async withPassword(name: string, password: string): Promise<Login> {
    const user = await this.users.find(name.toUpperCase());
    if (!(await passwordMatches(password, user?.passwordHash)) || !user) {
      throw new Refusal('UNAUTHENTICATED', 'The user name or the password is wrong.');
    }
    return this.asUser(user);
  }

  async withApiKey(secret: string): Promise<Login> {
    const key = await this.keys.find(secret);
    const user = key && (await this.users.find(key.user));
    if (!user)
      throw new Refusal('UNAUTHENTICATED', 'The API key is wrong, revoked or expired. Make a new one.');
    return this.asUser(user);
  }

  async withServiceKey(service: string, key: string): Promise<Login> {
    const { serviceKeyHashes, signingKey } = this.settings;
    if (!secretMatches(key, serviceKeyHashes.get(service))) {
      throw new Refusal(
        'UNAUTHENTICATED',
        "The service's key is not one that the security service was given.",
      );
    }
    return {
      ...(await this.issue({ kind: 'service', name: service, rights: [] })),
      publicKey: signingKey.publicKeyPem,
      jobTokenKey: service === 'partition' ? undefined : signingKey.derive('job tokens'),
    };
  }

  /** `siteWork` adds the rights that an exec allowed by the site needs, whoever it runs for. */
  async delegated(name: string, siteWork: boolean): Promise<Login & { user: UserRecord }> {
    const user = await this.users.get(name);
    const rights = siteWork ? [...new Set([...user.rights, 'SUBMIT', 'HOST'] as const)] : user.rights;
    return { ...(await this.issue({ kind: 'user', name: user.name, rights })), user };
  }

  async issue(principal: Principal): Promise<Login> {
    const { clock, tokenLifetimeMs, signingKey } = this.settings;
    const expiresAt = Math.floor((clock.now() + tokenLifetimeMs) / 1000) * 1000;
    return { token: await signToken(principal, expiresAt, signingKey.privateKey), expiresAt };
  }

  private async asUser(user: UserRecord): Promise<Login> {
    return { ...(await this.issue({ kind: 'user', name: user.name, rights: user.rights })), user };
  }
}
