import { createPublicKey, type KeyObject } from 'node:crypto';
import { jwtVerify, SignJWT } from 'jose';
import { z } from 'zod';
import type { Clock } from '../clock.ts';
import { Refusal } from '../refusal.ts';
import { type Principal, rightNames } from './principal.ts';
import type { Revocations } from './revocations.ts';
import { scopeRecord } from './scope.ts';

const issuer = 'opsframe';
const cachedTokensMax = 10_000;

const claims = z.object({
  sub: z.string(),
  exp: z.number(),
  kind: z.enum(['user', 'service']),
  rights: z.array(z.string()),
  limits: scopeRecord.optional(),
  grounds: z.array(z.string()).default([]),
});

export interface Verified {
  readonly principal: Principal;
  readonly expiresAt: number;
  /** See `Revocations`. */
  readonly grounds: readonly string[];
}

/** An Ed25519 JWT. `expiresAt` is rounded down to a whole second. */
export function signToken(
  { principal, expiresAt, grounds }: Verified,
  privateKey: KeyObject,
): Promise<string> {
  return new SignJWT({ kind: principal.kind, rights: principal.rights, limits: principal.scope, grounds })
    .setProtectedHeader({ alg: 'EdDSA' })
    .setIssuer(issuer)
    .setSubject(principal.name)
    .setExpirationTime(Math.floor(expiresAt / 1000))
    .sign(privateKey);
}

/** Checks each token's signature once, and its expiry and grounds every time. */
export class TokenVerifier {
  private readonly verified = new Map<string, Verified>();
  private publicKeys: KeyObject[] = [];
  private keysText = '';
  private readonly clock: Clock;
  private readonly revocations: Revocations;

  constructor(publicKeyPems: readonly string[], clock: Clock, revocations: Revocations) {
    this.revocations = revocations;
    this.clock = clock;
    this.trust(publicKeyPems);
  }

  /** Tokens of any other key are refused from now on. */
  trust(publicKeyPems: readonly string[]): void {
    if (publicKeyPems.join() === this.keysText) return;
    this.keysText = publicKeyPems.join();
    this.publicKeys = publicKeyPems.map((pem) => createPublicKey(pem));
    this.verified.clear();
  }

  private known(token: string): Verified | undefined {
    const found = this.verified.get(token);
    return found && found.expiresAt > this.clock.now() && !this.revocations.covers(found.grounds)
      ? found
      : undefined;
  }

  async verify(token: string): Promise<Verified> {
    const known = this.known(token);
    if (known) return known;

    const options = { issuer, algorithms: ['EdDSA'], currentDate: new Date(this.clock.now()) };
    let payload: z.infer<typeof claims> | undefined;
    for (const key of this.publicKeys) {
      payload ??= await jwtVerify(token, key, options).then(
        (result) => claims.safeParse(result.payload).data,
        () => undefined,
      );
    }
    if (!payload)
      throw new Refusal('UNAUTHENTICATED', 'The token is wrong or has expired. Log in again.', {
        reason: 'TOKEN_INVALID',
      });
    if (this.revocations.covers(payload.grounds))
      throw new Refusal(
        'UNAUTHENTICATED',
        "The token was revoked, with its key or by a change of its user's rights. Log in again.",
        { reason: 'TOKEN_REVOKED' },
      );

    // A right that only a newer release knows is passed over, so that versions can run side by side.
    const rights = rightNames.filter((right) => payload.rights.includes(right));
    const principal = { kind: payload.kind, name: payload.sub, rights, scope: payload.limits };
    const result = { principal, expiresAt: payload.exp * 1000, grounds: payload.grounds };
    if (this.verified.size >= cachedTokensMax) this.verified.clear();
    this.verified.set(token, result);
    return result;
  }
}
