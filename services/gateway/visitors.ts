// People who are signed in. Each has an API key of their own that expires, so any replica can serve them and none keeps a session.
import {
  CreateApiKeyRequest,
  type Interface,
  type LoginRequest,
  type LoginResponse,
} from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { RenewingToken } from '../../lib/platform/auth/token-source.ts';
import { isRefusal, Refusal } from '../../lib/platform/refusal.ts';
import type { CallOptions } from '../../lib/platform/rpc/client.ts';
import type { Service } from '../../lib/platform/service.ts';
import type { Backends } from './backends.ts';

export const signInLifeMs = 24 * 3_600_000;
const rememberedMax = 2000;

export interface SignInOrigin {
  readonly interface: Interface;
  readonly address: string;
}

const keyIdOf = (secret: string): string => secret.split('_')[1] ?? '';

export class Visitor {
  readonly key: string;
  /** Of the latest token. */
  login: LoginResponse | undefined;
  private readonly tokens: RenewingToken;

  constructor(key: string, logIn: () => Promise<LoginResponse>, service: Service) {
    this.key = key;
    this.tokens = new RenewingToken(async () => {
      this.login = await logIn();
      return this.login;
    }, service.clock);
  }

  /** A token that a change of rights has revoked is replaced once. It is refused before a call does anything. */
  async call<T>(work: (options: CallOptions) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const token = await this.tokens.token();
    try {
      return await work({ token, signal });
    } catch (error) {
      if (!isRefusal(error, 'UNAUTHENTICATED')) throw error;
      this.tokens.discard(token);
      return work({ token: await this.tokens.token(), signal });
    }
  }
}

export class Visitors {
  private readonly service: Service;
  private readonly security: Backends['security'];
  private readonly remembered = new Map<string, Visitor>();

  constructor(service: Service, security: Backends['security']) {
    this.service = service;
    this.security = security;
  }

  withKey(key: string, origin: SignInOrigin): Visitor {
    const name = `${origin.interface} ${origin.address} ${key}`;
    const visitor =
      this.remembered.get(name) ??
      new Visitor(key, () => this.logIn({ $case: 'apiKey', value: key }, origin), this.service);
    this.remembered.delete(name);
    this.remembered.set(name, visitor);
    if (this.remembered.size > rememberedMax)
      this.remembered.delete(this.remembered.keys().next().value ?? '');
    return visitor;
  }

  async signIn(credential: LoginRequest['credential'], origin: SignInOrigin): Promise<Visitor> {
    const { token } = await this.logIn(credential, origin);
    const expireTime = new Date(this.service.clock.now() + signInLifeMs);
    const request = CreateApiKeyRequest.create({ label: `sign-in from ${origin.address}`, expireTime });
    return this.withKey((await this.security.createApiKey(request, { token })).secret, origin);
  }

  /** A ticket is a key of a few minutes. Of two who use one, only the first can revoke it. */
  async redeem(ticket: string, origin: SignInOrigin): Promise<Visitor> {
    const used = new Refusal(
      'UNAUTHENTICATED',
      'This link has been used or has expired. Run `opsframe open` again, or sign in.',
    );
    const visitor = await this.signIn({ $case: 'apiKey', value: ticket }, origin).catch((error: unknown) => {
      throw isRefusal(error, 'UNAUTHENTICATED') ? used : error;
    });
    try {
      await this.revoke(visitor, ticket);
      return visitor;
    } catch (error) {
      await this.signOut(visitor).catch(() => undefined);
      throw isRefusal(error, 'NOT_FOUND') ? used : error;
    }
  }

  signOut(visitor: Visitor): Promise<unknown> {
    return this.revoke(visitor, visitor.key);
  }

  private revoke(visitor: Visitor, key: string): Promise<unknown> {
    return visitor.call((options) =>
      this.security.revokeApiKey({ requestId: '', user: '', id: keyIdOf(key) }, options),
    );
  }

  private async logIn(credential: LoginRequest['credential'], origin: SignInOrigin): Promise<LoginResponse> {
    const forwarding = { token: await this.service.token(), address: origin.address };
    return this.security.login({ credential, interface: origin.interface, forwarding });
  }
}
